"""From orders to commands, for any autopilot."""

from rrrp_planner.following.command import Command
from rrrp_planner.following.driver import DriveCommand, Driver
from rrrp_planner.following.follower import Follower

__all__ = ["Command", "DriveCommand", "Driver", "Follower"]
