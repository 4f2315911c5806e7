"""An aircraft that knows only the table of commands, and missions and orders to fly it by."""

import math
from collections import namedtuple
from itertools import groupby, pairwise

import numpy as np
import pytest

from rrrp_planner.following import Follower
from rrrp_planner.mission import Mission, Uav, Ugv
from rrrp_planner.model.tour import Tour
from rrrp_planner.planning.plan import Action, Assignment, Step, StepKind

SQUARE = ((0, 0, 30), (400, 0, 30), (400, 400, 30), (0, 400, 30))
PAD = (200.0, -150.0, 0.0)
SUBSTEP = 0.25
Sample = namedtuple("Sample", "time position landed docked charge")


class Drone:
    """Drains 0.05 % a second in the air, and charges at ``rate`` on a pad."""

    PAD = PAD

    def __init__(self, tour=None, uav=None, start=None, dt=2.0, noise=0.0, pads=1, **mission):
        spec = Uav(name="a", speed=10.0, battery_wh=100, tour=tour or Tour(SQUARE), **uav or {})
        rover = Ugv(name="g", speed=2.0, tour=Tour([PAD, (900, -150)], True), pads=pads)
        mission = {"landing_time": 10.0, "takeoff_time": 4.0} | mission
        self.mission = Mission(uavs=(spec,), ugvs=(rover,), **mission)
        self.follower, self.tour = Follower(self.mission, "a"), spec.tour
        self.position = np.array(start or spec.tour.position(spec.start_distance), float)
        self.landed = self.position[2] == 0
        self.docked = math.dist(self.position, PAD) < 1
        self.time, self.charge, self.rate, self.dt, self.noise = 0.0, 0.6, 0.001, dt, noise
        self.ugv, self.gauge = lambda time: PAD, lambda charge: charge
        self.pad_free, self.overshoots, self.drain, self.hangs_over = True, False, 0.0005, None
        self.rng, self.track, self.commands = np.random.default_rng(1), [], []
        self._busy_for = 0.0

    def order(self, *steps, id=1, action=Action.CONTINUE, valid_for=1e5, **fields):
        steps = tuple(Step(kind=StepKind(kind), id=k, **rest) for kind, k, rest in steps)
        fields = {"success_probability": 1.0, "valid_until": self.time + valid_for} | fields
        self.follower.receive(
            Assignment(
                id=id, uav="a", action=action, reason="", issued_at=self.time, steps=steps, **fields
            )
        )

    def recharge(self, id, until=-math.inf, **dock):
        """Return the steps from wherever it is to a stay on the pad."""
        fly = {"path": ((*PAD[:2], 4.0),), "until": until}
        return ("fly", id, fly), ("dock", id, {"ugv": "g", "pad": 0} | dock)

    def run(self, seconds, until=None):
        end = self.time + seconds
        while self.time < end - 1e-6:
            seen = self.position + self.noise * self.rng.standard_normal(3)
            ugvs = {"g": self.ugv(self.time)}
            command = self.follower.command(
                self.time, seen, self.gauge(self.charge), self.landed, ugvs
            )
            self.commands.append(command)
            parts = math.ceil(self.dt / SUBSTEP)
            self._heading = np.subtract(command.position, self.position)
            for _ in range(parts):
                self._obey(command, self.dt / parts)
            if until and until():
                return
        assert until is None, f"still {self.follower.activity} at {self.position}"

    def until_landed(self, seconds=400):
        self.run(seconds, lambda: self.landed)

    def until_flying(self, seconds=400):
        self.run(seconds, lambda: not self.landed)

    def nodes(self, within=3.5):
        """Return the task nodes that it came near, in order."""
        places = np.array([sample.position for sample in self.track])
        gaps = np.linalg.norm(places[:, None] - self.tour.points, axis=2)
        return [node for node, _ in groupby(gaps.argmin(axis=1)[gaps.min(axis=1) < within])]

    def time_at(self, point, within=2.5):
        pairs = pairwise(self.track)
        return sum(b.time - a.time for a, b in pairs if math.dist(b.position, point) < within)

    def stays(self):
        """Return the first and last sample of each time on the pad."""
        spells = [list(s) for docked, s in groupby(self.track, lambda s: s.docked) if docked]
        return [(spell[0], spell[-1]) for spell in spells]

    def flew_in(self, west, south, east, north):
        places = (sample.position for sample in self.track if not sample.landed)
        return any(west < x < east and south < y < north for x, y, _ in places)

    def _obey(self, command, dt):
        self.time += dt
        if self.docked:
            self.position = np.array(self.ugv(self.time), float)
            self.charge = min(1.0, self.charge + self.rate * dt * (command.kind == "dock"))
        if self.landed:
            assert command.kind in ("fly", "dock" if self.docked else "land")
            if self._takes(command.kind == "fly", self.mission.takeoff_time, dt):
                self.landed = self.docked = False
        else:
            self.charge -= self.drain * dt
            target = self.ugv(self.time) if command.kind == "dock" else command.position
            hangs = command.kind == "land" and command.position == self.hangs_over
            if hangs or (command.kind == "dock" and not self.pad_free):
                target = np.add(target, (0, 0, 5))
            gap = np.subtract(target, self.position)
            if self.overshoots and command.kind == "fly":
                gap = self._heading * 1e3
            length = np.linalg.norm(gap)
            self.position = self.position + gap * min(1, command.speed * dt / max(length, 1e-9))
            lands = command.kind == "land" or (command.kind == "dock" and self.pad_free)
            if self._takes(lands and not hangs and length < 3, self.mission.landing_time, dt):
                self.landed, self.docked = True, command.kind == "dock"
        self.track.append(Sample(self.time, self.position, self.landed, self.docked, self.charge))

    def _takes(self, going_on, seconds, dt):
        self._busy_for = self._busy_for + dt if going_on else 0.0
        done = going_on and self._busy_for >= seconds
        self._busy_for *= not done
        return done


@pytest.fixture
def make():
    return Drone


@pytest.fixture
def drone():
    return Drone()
