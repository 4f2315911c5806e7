"""What each kind of vehicle publishes, and how to read position and charge from it."""

from rrrp_planner.ros.sources.catalogue import all_feeds_for, feeds_for
from rrrp_planner.ros.sources.feed import BadMessage, Feed, SourceError, Supply
from rrrp_planner.ros.sources.silence import explain_silence

__all__ = [
    "BadMessage",
    "Feed",
    "SourceError",
    "Supply",
    "all_feeds_for",
    "explain_silence",
    "feeds_for",
]
