"""A scripted UAV beside one UGV, for a Tracker to watch. It shares no code with the product."""

import math
from itertools import groupby, pairwise
from typing import NamedTuple

import numpy as np
import pytest

from rrrp_planner.mission import mission_from_dict
from rrrp_planner.tracking import Detour, Tracker

TICK = 0.5
WATTS = 200.0


def square(height):
    return [[200, 0, height], [800, 0, height], [800, 600, height], [200, 600, height]]


def site(height=40, uav=None, ugv=None, **top):
    """A lap takes 240 s and a battery 1,800 s. The pad is at the origin unless `ugv` moves it."""
    aircraft = {"name": "uav", "speed": 10, "battery_wh": 100, "tour": square(height)}
    return mission_from_dict(
        {
            "energy": {"cruise_power": WATTS, "hover_power": WATTS, "power_sd": 4},
            "approach": "glide",
            "uavs": [{**aircraft, **(uav or {})}],
            "ugvs": [{"name": "ugv", "tour": [[0, 0]], **(ugv or {})}],
            **top,
        }
    )


class Moment(NamedTuple):
    time: float
    truth: str  # "air", "pad" or "ground"
    position: tuple
    charge: float
    status: object


class Scene:
    def __init__(self, mission, start=None, charge=0.7, period=1.0, noise=0.0, **quirks):
        self.mission, self.tracker = mission, Tracker(mission)
        self.uav, self.ugv = mission.uavs[0], mission.ugvs[0]
        self.position = np.array(self.uav.tour.points[0] if start is None else start, float)
        self.charge, self.period, self.noise = charge, period, noise
        self.offset = quirks.pop("offset", 0.0)  # of every height that the UAV reports
        self.flags = quirks.pop("flags", False)
        self.battery_every = quirks.pop("battery_every", 1)  # positions
        self.rng = np.random.default_rng(quirks.pop("seed", 0))
        assert not quirks
        self.frozen_at, self.drives = None, {}
        self.time, self.driven, self.driving = 0.0, 0.0, self.ugv.speed
        self.truth, self.silent, self.detour, self.stops = "air", set(), None, {}
        self.log, self.events, self.reports, self.lifting = [], [], 0, False
        road = [*self.ugv.tour.points, self.ugv.tour.points[0]]
        self._marks = np.cumsum([0] + [math.dist(a, b) for a, b in pairwise(road)])
        self._road = np.array(road).T

    def pad(self, seconds=0.0):
        along = (self.driven + self.driving * seconds) % (self._marks[-1] or 1.0)
        return np.array([np.interp(along, self._marks, axis) for axis in self._road])

    @property
    def state(self):
        return self.tracker.snapshot(self.time).uavs[0]

    @property
    def phases(self):
        return [phase for phase, _ in groupby(moment.status.phase for moment in self.log)]

    @property
    def causes(self):
        """The events after the first plan, but for those about energy."""
        energy = ("charge_changed", "wind_changed", "charging_changed", "gauge_doubted")
        return [e.cause for time, e in self.events if time > 0 and e.cause not in energy]

    def seconds(self, condition):
        return self.period * sum(map(condition, self.log))

    def tell(self, detour):
        self.detour = detour
        self.tracker.tell(self.time, {"uav": detour}, self.stops, self.drives)
        return detour

    def book(self, seconds, stay=100.0, **keys):
        """Book the pad for so many seconds from now. By default the UAV leaves at once."""
        start, mission = self.time + seconds, self.mission
        usual = {"id": 1, "from_node": False, "depart_time": self.time, "ugv": 0, "pad": 0}
        usual |= {"resume_visit": self.state.next_visit, "position": tuple(self.pad(seconds))}
        usual |= {"start": start, "end": start + mission.landing_time + stay + mission.takeoff_time}
        return self.tell(Detour(**{**usual, **keys}))

    def tick(self, truth="air", gain=0.0):
        self.truth = truth
        if round(self.time / TICK) % round(self.period / TICK) == 0:
            self.report()
        self.time += TICK
        self.driven += self.driving * TICK
        drain = WATTS / 3600 / self.uav.battery_wh if truth == "air" else 0.0
        self.charge = min(1.0, self.charge + (gain - drain) * TICK)

    def report(self):
        tracker, time, noise = self.tracker, self.time, self.rng.normal(0, self.noise, 6)
        if "uav" not in self.silent:
            if self.flags:
                landed = self.truth != "air" or self.lifting
                tracker.observe_flags("uav", time, landed, self.truth == "pad")
            tracker.observe_position("uav", time, self.position + noise[:3] + [0, 0, self.offset])
            if self.reports % self.battery_every == 0:
                tracker.observe_battery("uav", time, self.frozen_at or self.charge)
        if "ugv" not in self.silent and self.ugv.tour.cycle:
            tracker.observe_position("ugv", time, self.pad() + noise[3:])
        self.reports += 1
        if events := tracker.events(time):
            self.events += [(time, event) for event in events]
            self.tell(self.detour)
        status = tracker.status(time)["uav"]
        self.log.append(Moment(time, self.truth, tuple(self.position), self.charge, status))

    def fly(self, *points, speed=None):
        """Fly straight through points, within the limits of climb and descent."""
        spare = 0.0
        for point in points:
            start, span = self.position, np.array(point, float) - self.position
            level = np.linalg.norm(span) / (speed or self.uav.speed)
            seconds = max(level, span[2] / 3.0, -span[2] / 1.5)
            while spare < seconds:
                self.position = start + span * spare / seconds
                self.tick()
                spare += TICK
            self.position, spare = start + span, spare - seconds

    def stay(self, seconds, truth="air", gain=0.0, aboard=False):
        for _ in range(round(seconds / TICK)):
            if aboard or truth == "pad":
                self.position = self.pad()
            self.tick(truth, gain)

    def dock(self):
        """Carry out the detour up to the end of the landing."""
        x, y, z = self.detour.position
        self.fly((x, y, self.position[2]), (x, y, min(self.position[2], z + 5)))
        self.stay(self.detour.start - self.time)
        while (gap := np.linalg.norm(self.pad() - self.position)) > 3:
            self.position = self.position + (self.pad() - self.position) * min(1, 4 / gap)
            self.tick()
        self.stay(self.mission.landing_time, aboard=True)

    def leave(self, *points):
        self.lifting = True
        self.stay(self.mission.takeoff_time, aboard=self.truth == "pad")
        self.lifting = False
        self.fly(*points)


@pytest.fixture
def make_site():
    return site


@pytest.fixture
def make_scene():
    return Scene
