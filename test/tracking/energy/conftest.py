"""A scripted UAV with physics of its own, which tells an EnergyTracker what a Tracker would."""

import cmath
import json
import math

import numpy as np
import pytest

from rrrp_planner.mission import mission_from_dict
from rrrp_planner.model.saving import restored, saved
from rrrp_planner.tracking.energy import EnergyTracker

SPEED, WATT_HOURS, RESERVE = 9.8, 45, 0.15  # a battery lasts about 1,200 s
HEADINGS = [0.3, 2.2, 1.1, 4.0, 3.1, 5.3]


def paper_watts(airspeed, mass=2.3):
    v = abs(airspeed)
    return -88.77 + 3.53 * v - 0.42 * v**2 + 0.043 * v**3 + (107.5 - 2.74 * v) * mass


class Rig:
    """``gauge(rig)`` gives the reading. ``used`` is the charge used since the last take-off."""

    def __init__(self, seed=0, every=2.0, watts=None, gauge=None, uav=(), ugv=(), **top):
        craft = {"name": "uav", "speed": SPEED, "battery_wh": WATT_HOURS, "reserve": RESERVE}
        self.mission = mission_from_dict(
            {
                "energy": {"redraw": "leg"},
                "uavs": [{**craft, "tour": [[0, 0], [900, 0]], **dict(uav)}],
                "ugvs": [{"name": "ugv", "tour": [[0, 0]], **dict(ugv)}],
                **top,
            }
        )
        self.tracker = EnergyTracker(self.mission)
        self.rng = np.random.default_rng(seed)
        self.every, self.watts = every, watts  # watts: what the sensor says for each real watt
        self.gauge = gauge or (lambda rig: rig.charge)
        self.time, self.charge, self.used, self.drain = 0.0, 1.0, 0.0, 1.0
        self.wind, self.law, self.position_noise = 0j, paper_watts, 0.0
        self.leg_seconds, self.headings = 120.0, HEADINGS
        self.after_report = lambda: None
        self._leg, self._error = -1, 0j

    @property
    def battery(self):
        return self.tracker.battery("uav", self.time)

    @property
    def faults(self):
        return [fault.value for fault in self.tracker.faults("uav")]

    @property
    def stay(self):
        return self.tracker.stay("uav", self.time)

    @property
    def pad(self):
        return self.tracker.pads(0, self.time)[0]

    def report(self, power=0.0):
        reading = self.gauge(self)
        if reading is not None:
            watts = None if self.watts is None else power * self.watts
            self.tracker.read("uav", self.time, min(max(float(reading), 0.0), 1.0), watts)
        self.tracker.events(self.time)
        self.after_report()

    def fly(self, seconds=math.inf, to=0.0, until=lambda: False):
        end = self.time + seconds
        if self.time == 0:
            self.report(132.0)
        while self.time < end and self.charge > to and not until():
            self._step()
        return self

    def _step(self):
        leg = int(self.time / self.leg_seconds)
        if leg != self._leg:
            self._leg, self._mass = leg, self.rng.normal(2.3, 0.05)
            self._gust = 1.5 * self.rng.weibull(3) * math.cos(self.rng.uniform(0, math.tau))
            self.tracker.begin_leg("uav")
        heading, speed = cmath.rect(1, self.headings[leg % len(self.headings)]), SPEED
        while abs(speed * heading - self.wind) > (self.mission.uavs[0].max_airspeed or 99):
            speed -= 0.05
        power = self.drain * self.law(abs(speed * heading - self.wind) + self._gust, self._mass)
        share = power * self.every / WATT_HOURS / 3600
        self.time, self.charge, self.used = (
            self.time + self.every,
            self.charge - share,
            self.used + share,
        )
        before = self._error
        self._error = complex(*self.rng.normal(0, self.position_noise, 2))
        velocity = speed * heading + (self._error - before) / self.every
        self.tracker.move("uav", self.time, velocity, 0.0, SPEED)
        self.report(power)

    def dock(self, target=1.0):
        self.used = 0.0
        self.tracker.dock("uav", self.time, 0, 0, target)
        return self

    def sit(self, seconds, rate=0.0, ceiling=1.0, until=lambda: False):
        end = self.time + seconds
        while self.time < end and not until():
            gain = (rate(self.charge) if callable(rate) else rate) * self.every
            self.time += self.every
            self.charge = max(self.charge, min(ceiling, self.charge + gain))
            self.report()
        return self

    def take_off(self):
        self.tracker.take_off("uav", self.time)
        return self

    def swap(self, seconds=100.0, ceiling=1.0):
        return self.dock().sit(seconds, (ceiling - self.charge) / seconds, ceiling).take_off()

    def sorties(self, count, to=0.22):
        for _ in range(count):
            self.fly(to=to).swap()
        return self

    def restart(self):
        state = json.loads(json.dumps(saved(self.tracker), allow_nan=False))
        self.tracker = restored(EnergyTracker, state, EnergyTracker(self.mission))
        return self

    def low_bound(self, modelled=0.15, scores=2.33):
        """Return the charge that is 99 % sure to be left after so much more modelled flight."""
        b = self.battery
        variance = b.charge_variance + modelled * (modelled * b.drain_variance - 2 * b.covariance)
        variance += (0.033**2 + b.leg_variance) * modelled**2
        return b.charge - b.drain * modelled - scores * variance**0.5

    def fly_as_planned(self, way_home=0.15):
        """Fly until the belief says that it is time to go home, and then the way home."""
        self.fly(until=lambda: self.low_bound(way_home) < RESERVE)
        return self.fly(way_home * WATT_HOURS * 3600 / 132.3)


@pytest.fixture
def make_rig():
    return Rig
