"""The one door to all that is learned about energy."""

from __future__ import annotations

import math
from collections.abc import Mapping, Sequence
from typing import Any

from rrrp_planner.mission import Mission
from rrrp_planner.model.battery import Battery
from rrrp_planner.model.wind import Wind
from rrrp_planner.tracking.energy.assumption import Assumption, UgvAssumption
from rrrp_planner.tracking.energy.fleet_wind import FleetWind
from rrrp_planner.tracking.energy.ground import UgvEnergy
from rrrp_planner.tracking.energy.recharge import Recharge
from rrrp_planner.tracking.energy.uav import UavEnergy
from rrrp_planner.tracking.energy.words import BY_VOLTAGE, FAULTS, pad_words
from rrrp_planner.tracking.state import Cause, Event, GaugeFault, PadState, Stay

_WIND_SLIP = 1.5  # m/s of change in the wind and its error that call for a new plan
_PLATEAU_SLOPE = 0.35  # of a voltage gauge, over that of a true one


class EnergyTracker:
    """Follows the batteries, the pads and the wind of a fleet.

    The caller checks reports: they are finite, in range, and in order for each topic. A UAV is
    taken to be flying until it is said to be down.
    """

    def __init__(self, mission: Mission) -> None:
        self._mission = mission
        self._ground = [UgvEnergy(ugv) for ugv in mission.ugvs]
        self._ugvs = {ugv.ugv.name: ugv for ugv in self._ground}
        self._uavs = {uav.name: UavEnergy(uav, mission, self._ground) for uav in mission.uavs}
        self._wind = FleetWind(mission, list(self._uavs.values()))
        self._unjudged: dict[str, None] = {}  # read since `events` was last asked, in order
        self.expect(-math.inf)

    def move(
        self,
        name: str,
        time: float,
        velocity: complex,
        climb_rate: float = 0.0,
        wanted_speed: float | None = None,
    ) -> None:
        """Take in the mean motion of a UAV or UGV since its last position, at every position.

        ``wanted_speed`` is the ground speed that a UAV is trying to make, if it is on a steady leg.
        """
        uav = self._uavs.get(name)
        if uav is None:
            self._ugvs[name].move(time, velocity)
        elif uav.rest is None and (
            piece := uav.air.meter.move(time, velocity, climb_rate, wanted_speed)
        ):
            self._wind.fly(uav, time, piece)

    def begin_leg(self, name: str) -> None:
        """Note that a UAV has turned onto a new leg, of its tour or of an errand."""
        self._uavs[name].air.gauge.begin_leg()

    def dock(self, name: str, since: float, ugv: int, pad: int | None, target: float = 1.0) -> None:
        """Note that a UAV has been on a pad since then, and is to leave with the ``target`` charge.

        Call it again during the stay whenever the pad becomes known or the target changes.
        """
        self._uavs[name].dock(since, ugv, pad, target)

    def land(self, name: str, since: float) -> None:
        """Note that a UAV has been on the ground since then."""
        self._uavs[name].land(since)

    def take_off(self, name: str, since: float) -> None:
        """Note that a UAV has been in the air since then. It may also undo a mistaken `dock`."""
        uav = self._uavs[name]
        if uav.rest and uav.rest.recharged:
            self._wind.begin_sortie(uav)
        uav.take_off(since)

    def lose_sight(self, name: str) -> None:
        """Note that a UAV may have recharged unseen. Call it before the reading that follows."""
        self._uavs[name].air.out_of_sight = True

    def read(self, name: str, time: float, charge: float, power: float | None = None) -> None:
        """Take in a UAV's or UGV's state of charge, and the watts that it draws if measured."""
        uav, self._unjudged[name] = self._uavs.get(name), None
        if uav is None:
            self._ugvs[name].read(time, charge)
        else:
            uav.read(time, charge, power)

    def measure_wind(self, time: float, velocity: complex) -> None:
        """Take in a measurement of where the air goes."""
        self._wind.weather.measure(time, velocity)
        self._wind.review(time)

    @property
    def wind(self) -> Wind:
        """The wind to plan with. It changes only when the estimate has moved noticeably."""
        return self._wind.weather.wind

    def read_at(self, name: str) -> float | None:
        """Return the time of a vehicle's last reading, if it has had one."""
        return (self._uavs.get(name) or self._ugvs[name]).read_at

    def trend(self, name: str) -> int | None:
        """Return 1 if a UAV's raw readings are rising, -1 if falling as in flight, 0 if level.

        Only readings since the last landing or take-off count.
        None means that they do not tell yet, or cannot, as when the gauge is frozen. Measured
        watts settle it at once; otherwise it takes a few seconds, and longer on a rough gauge.
        """
        uav = self._uavs[name]
        gauge, meter = uav.air.gauge, uav.air.meter
        if not uav.readings.fresh:
            return None
        if meter.flying:
            return -1
        rate = meter.least_power / meter.capacity * (_PLATEAU_SLOPE if gauge.bent else 1.0)
        trend = uav.readings.trend(rate)
        if meter.flying is None or not meter.watts_work:
            stuck = gauge.screen.fault in (GaugeFault.FROZEN, GaugeFault.DROPPED)
            return None if stuck and trend != 1 else trend
        return 1 if trend == 1 else 0

    def battery(self, name: str, now: float) -> Battery:
        """Return the belief about a UAV's battery now. Before any reading it is `recharged`."""
        return self._uavs[name].battery(now)

    def recharged(self, name: str) -> Battery:
        """Return the belief about a later sortie, with the most charge that recharges give."""
        return self._uavs[name].recharged()

    def drain(self, name: str) -> float:
        """Return a UAV's real over modelled power, for people: it need not be confirmed yet."""
        uav = self._uavs[name]
        gauge = uav.air.gauge
        return uav.recharged().drain if gauge.bent or gauge.count.has_watts else gauge.read.lasting

    def faults(self, name: str) -> tuple[GaugeFault, ...]:
        """Return what is doubted of a UAV's readings."""
        return self._uavs[name].faults

    def explain(self, name: str) -> tuple[str, ...]:
        """Return, for people, what is doubted of a UAV's gauge or a UGV's pads, and why."""
        if name in self._uavs:
            gauge = self._uavs[name].air.gauge
            unaided = (BY_VOLTAGE,) if gauge.bent and not gauge.count.has_watts else ()
            return tuple(FAULTS[fault] for fault in self.faults(name)) or unaided
        ugv = self._ugvs[name]
        words = [pad_words(n, pad.state(self._now)) for n, pad in enumerate(ugv.pads)]
        return tuple(filter(None, [ugv.screen.fault and FAULTS[ugv.screen.fault], *words]))

    def stay(self, name: str, now: float) -> Stay | None:
        """Return a UAV's stay so far, between `dock` and `take_off` or `land`."""
        rest = self._uavs[name].rest
        return rest.stay(now) if isinstance(rest, Recharge) else None

    def pads(self, ugv: int, now: float) -> tuple[PadState, ...]:
        """Return what is known of each pad of a UGV."""
        return tuple(pad.state(now) for pad in self._ground[ugv].pads)

    def ugv_charge(self, ugv: int) -> float | None:
        """Return a UGV's charge, or None if its battery is endless."""
        return self._ground[ugv].charge

    def expect(self, now: float) -> None:
        """Note that a plan has been made on the present beliefs. This clears `events`."""
        self._now, self._planned_wind = now, self.wind
        self._assumed: dict[str, Assumption | UgvAssumption] = {
            **{name: Assumption(uav, now) for name, uav in self._uavs.items()},
            **{name: UgvAssumption(ugv) for name, ugv in self._ugvs.items()},
        }
        self._events: dict[str, Event] = {}

    def events(self, now: float) -> list[Event]:
        """Return what has departed from the beliefs of the last plan. It is cheap to ask."""
        for name in self._unjudged:
            if cause := self._assumed[name].broken(now):
                self._events.setdefault(name, Event(cause, name))
        self._unjudged.clear()
        events = list(self._events.values())
        wind, planned = self.wind, self._planned_wind
        if wind is not planned and (
            abs(wind.velocity - planned.velocity) + wind.sd - planned.sd > _WIND_SLIP
        ):
            events.append(Event(Cause.WIND_CHANGED))
        return events

    def save(self) -> dict[str, Any]:
        """Return all that has been learned, stays under way included, as standard JSON."""
        return {
            "uavs": [uav.save() for uav in self._uavs.values()],
            "ugvs": [ugv.save() for ugv in self._ground],
            "weather": self._wind.weather.save(),
        }

    def restore(self, saved: Mapping[str, Any]) -> None:
        """Carry on from what `save` returned."""
        self._wind.weather.restore(saved["weather"])
        self._wind.spread()
        for uav, facts in zip(self._uavs.values(), saved["uavs"], strict=True):
            uav.restore(facts)
        for ugv, facts in zip(self._ground, saved["ugvs"], strict=True):
            ugv.restore(facts)

    def restore_released(self, gauges: Mapping[str, Any], stays: Sequence[float]) -> None:
        """Carry on from a version 1 state file: each UAV's "gauge" by name, and its "stays".

        Call `dock` afterwards for each UAV that was on a pad.
        """
        for name, facts in gauges.items():
            if facts["time"] is not None:
                uav = self._uavs[name]
                uav.resume(float(facts["time"]), float(facts["state"][0]), float(facts["noise"]))
                uav.air.gauge.read.restore(facts)
        mission = self._mission
        if mission.recharge_time > 0 and not any(uav.charge_curve for uav in mission.uavs):
            # That file did not say on which pad a stay was.
            for pad in (pad for ugv in self._ground for pad in ugv.pads):
                for seconds in stays:
                    extra = max(0.0, seconds - mission.pad_time)
                    pad.add_stay(1.0 + extra / mission.recharge_time)
