"""The one door to all that is learned about energy."""

from __future__ import annotations

import math
from operator import attrgetter

from rrrp_planner.mission import Mission
from rrrp_planner.model.battery import Battery
from rrrp_planner.model.wind import Wind
from rrrp_planner.tracking.energy.assumption import Assumption
from rrrp_planner.tracking.energy.parameters import EnergyParameters
from rrrp_planner.tracking.energy.uav import UavEnergy
from rrrp_planner.tracking.energy.ugv import UgvEnergy
from rrrp_planner.tracking.energy.weather import WindEstimator
from rrrp_planner.tracking.energy.words import BY_VOLTAGE, FAULTS
from rrrp_planner.tracking.state import Cause, Event, GaugeFault, PadState, Stay

_NAME = attrgetter("name")
_WIND_SLIP = 1.5  # m/s of change in the wind and its error that call for a new plan
_UGV_SLIP = 0.1  # of change in a UGV's charge that does
_LONGEST_WAIT = 30.0  # seconds for which evidence of the wind waits for a call of `events`


class EnergyTracker:
    """Follows the batteries, the pads and the wind of a fleet.

    The caller checks reports: they are finite, in range, and in order for each topic. A UAV is
    taken to be flying until it is said to be down. Arguments and results give a UGV by its
    index in the mission, and the state gives every vehicle by its name.
    """

    uavs: dict[str, UavEnergy]
    ugvs: dict[str, UgvEnergy]
    weather: WindEstimator
    _assumed: dict[str, Assumption]  # these three are what the last plan was made on
    _planned_charge: dict[str, float]
    _planned_wind: Wind
    _unjudged: set[str]  # read since `events` was last asked
    _causes: dict[str, Cause]

    def __init__(self, mission: Mission, parameters: EnergyParameters | None = None) -> None:
        self.mission = mission
        self._parameters = parameters = parameters or EnergyParameters()
        self._ugv_names = [ugv.name for ugv in mission.ugvs]
        self.ugvs = {ugv.name: UgvEnergy(ugv) for ugv in sorted(mission.ugvs, key=_NAME)}
        self.uavs = {
            uav.name: UavEnergy(uav, mission, self.ugvs, parameters)
            for uav in sorted(mission.uavs, key=_NAME)
        }
        forecast = mission.wind.wind if mission.wind else None
        self.weather, self._unjudged = WindEstimator(forecast, self.uavs, parameters), set()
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
        uav = self.uavs.get(name)
        if uav is None:
            self.ugvs[name].move(time, velocity)
        elif not uav.is_down and (
            piece := uav.meter.move(time, velocity, climb_rate, wanted_speed)
        ):
            waiting = self.weather.waiting
            if stretch := uav.stretches.add(piece, uav.readings.noise):
                waiting.append((name, stretch))
            if waiting and time > waiting[0][1].motion.end + piece.seconds + _LONGEST_WAIT:
                self.weather.review(time)

    def begin_leg(self, name: str) -> None:
        """Note that a UAV has turned onto a new leg, of its tour or of an errand."""
        gauge = self.uavs[name].gauge
        gauge.by_reading.legs_begun += 1
        gauge.by_watts.legs_begun += 1

    def dock(self, name: str, since: float, ugv: int, pad: int | None, target: float = 1.0) -> None:
        """Note that a UAV has been on a pad since then, and is to leave with the ``target`` charge.

        Call it again during the stay whenever the pad becomes known or the target changes.
        """
        uav = self.uavs[name]
        uav.set_down(since, uav.berth(self._ugv_names[ugv], pad, target))

    def land(self, name: str, since: float) -> None:
        """Note that a UAV has been on the ground since then."""
        self.uavs[name].set_down(since, None)

    def take_off(self, name: str, since: float) -> None:
        """Note that a UAV has been in the air since then. It may also undo a mistaken `dock`."""
        uav = self.uavs[name]
        if uav.is_down and uav.rest.recharged:
            self.weather.begin_sortie(name)
        uav.take_off(since)

    def lose_sight(self, name: str) -> None:
        """Note that a UAV may have recharged unseen. Call it before the reading that follows."""
        self.uavs[name].lose_sight()

    def refill(self, name: str, time: float) -> None:
        """Note that a UGV has stood at its depot for as long as a swap takes."""
        self.ugvs[name].refill(time)
        self._unjudged.add(name)

    def read(self, name: str, time: float, charge: float, power: float | None = None) -> None:
        """Take in a UAV's or UGV's state of charge, and the watts that it draws if measured."""
        self._unjudged.add(name)
        uav = self.uavs.get(name)
        if uav is None:
            self.ugvs[name].read(time, charge)
        else:
            uav.read(time, charge, power)

    def measure_wind(self, time: float, velocity: complex) -> None:
        """Take in a measurement of where the air goes."""
        self.weather.sensor.add(time, velocity)
        if time > self.weather.time + 2 * _LONGEST_WAIT:
            self.weather.review(time)

    @property
    def wind(self) -> Wind:
        """The wind to plan with. It changes only when the estimate has moved noticeably."""
        return self.weather.wind

    @property
    def wind_source(self) -> str:
        """What the wind rests on: "assumed", "forecast", "flights" or "sensor"."""
        return self.weather.source

    def read_at(self, name: str) -> float | None:
        """Return the time of a vehicle's last reading, if it has had one."""
        return (self.uavs.get(name) or self.ugvs[name]).read_at

    def trend(self, name: str) -> int | None:
        """Return 1 if a UAV's raw readings are rising, -1 if falling as in flight, 0 if level.

        Only readings since the last landing or take-off count.
        None means that they do not tell yet, or cannot, as when the gauge is frozen. Measured
        watts settle it at once; otherwise it takes a few seconds, and longer on a rough gauge.
        """
        return self.uavs[name].trend()

    def battery(self, name: str, now: float) -> Battery:
        """Return the belief about a UAV's battery now. Before any reading it is `recharged`."""
        return self.uavs[name].battery(now)

    def recharged(self, name: str) -> Battery:
        """Return the belief about a later sortie, with the most charge that recharges give."""
        uav = self.uavs[name]
        return uav.gauge.later_sortie(uav.ceiling)

    def drain(self, name: str) -> float:
        """Return a UAV's real over modelled power, for people: it need not be confirmed yet."""
        gauge = self.uavs[name].gauge
        counted = gauge.by_voltage or gauge.has_watts
        return self.recharged(name).drain if counted else gauge.by_reading.lasting

    def faults(self, name: str) -> tuple[GaugeFault, ...]:
        """Return what is doubted of a UAV's readings."""
        return self.uavs[name].faults

    def explain(self, name: str) -> tuple[str, ...]:
        """Return, for people, what is doubted of a UAV's gauge or a UGV's pads, and why."""
        if name in self.uavs:
            gauge = self.uavs[name].gauge
            unaided = (BY_VOLTAGE,) if gauge.by_voltage and not gauge.has_watts else ()
            return tuple(FAULTS[fault] for fault in self.faults(name)) or unaided
        ugv = self.ugvs[name]
        words = [f"pad {n} {fault}" for n in range(ugv.ugv.pads) if (fault := ugv.pad(n).fault())]
        return (FAULTS[ugv.screen.fault], *words) if ugv.screen.fault else tuple(words)

    def stay(self, name: str, now: float) -> Stay | None:
        """Return a UAV's stay so far, between `dock` and `take_off` or `land`."""
        if not self.uavs[name].on_pad:
            return None
        rest = self.uavs[name].rest
        stalled, berth = rest.stalled(now), rest.charging.berth
        return Stay(
            ugv=self._ugv_names.index(berth.ugv),
            pad=berth.pad,
            since=rest.arrival.time,
            charge_on_arrival=rest.arrival.charge,
            rate=rest.charging.rate if rest.recharged and not stalled else 0.0,
            stalled=stalled,
        )

    def pads(self, ugv: int, now: float) -> tuple[PadState, ...]:
        """Return what is known of each pad of a UGV."""
        known, retry = self.ugvs[self._ugv_names[ugv]], now - self._parameters.pad_retry_time
        return tuple(known.pad_state(number, retry) for number in range(known.ugv.pads))

    def ugv_charge(self, ugv: int) -> float | None:
        """Return a UGV's charge, or None if its battery is endless."""
        known = self.ugvs[self._ugv_names[ugv]]
        return None if known.ugv.battery_wh is None else known.charge

    def expect(self, now: float) -> None:
        """Note that a plan has been made on the present beliefs. This clears `events`."""
        self._assumed = {name: Assumption.of(uav, now) for name, uav in self.uavs.items()}
        self._planned_charge = {name: ugv.charge for name, ugv in self.ugvs.items()}
        self._planned_wind, self._causes = self.wind, {}

    def events(self, now: float) -> list[Event]:
        """Return what has departed from the beliefs of the last plan. It is cheap to ask.

        The wind is brought up to date here, between reports, so that their order does not matter.
        """
        self.weather.review(now)
        for name in sorted(self._unjudged):
            if cause := self._departure(name, now):
                self._causes.setdefault(name, cause)
        self._unjudged.clear()
        events = [Event(cause, name) for name, cause in self._causes.items()]
        wind, planned = self.wind, self._planned_wind
        if abs(wind.velocity - planned.velocity) + wind.sd - planned.sd > _WIND_SLIP:
            events.append(Event(Cause.WIND_CHANGED))
        return events

    def _departure(self, name: str, now: float) -> Cause | None:
        if name in self.uavs:
            return self._assumed[name].broken(self.uavs[name], now)
        ugv = self.ugvs[name]
        changed = ugv.ugv.battery_wh and abs(ugv.charge - self._planned_charge[name]) > _UGV_SLIP
        return Cause.CHARGE_CHANGED if changed else None
