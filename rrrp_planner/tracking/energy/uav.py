"""One UAV's battery, as it passes between the air, the ground and the pads."""

from __future__ import annotations

import math
from collections.abc import Mapping, Sequence
from dataclasses import replace
from typing import Any

from rrrp_planner.mission import Mission, Uav
from rrrp_planner.model.battery import Battery
from rrrp_planner.model.risk import risk_model
from rrrp_planner.tracking.energy.airborne import Airborne
from rrrp_planner.tracking.energy.belief import later_sortie, this_sortie
from rrrp_planner.tracking.energy.ground import UgvEnergy
from rrrp_planner.tracking.energy.meter import Meter
from rrrp_planner.tracking.energy.readings import Readings
from rrrp_planner.tracking.energy.recharge import PadUsed, Recharge
from rrrp_planner.tracking.energy.rest import Arrival, Downtime
from rrrp_planner.tracking.energy.saved import ARRIVAL, fields
from rrrp_planner.tracking.energy.stays import StayLog
from rrrp_planner.tracking.state import GaugeFault

_LATE_READING = 15.0  # seconds after a take-off in which a reading may still show the recharge
_UNREAD_SD = 0.05  # of a recharge that no reading has shown
_TOO_SOON, _NO_NEWS = 0.9, 0.015  # a reading within so many seconds and so much charge is skipped


class UavEnergy:
    """``rest`` is set while the UAV is down. ``used`` is the modelled charge of all flights."""

    def __init__(self, uav: Uav, mission: Mission, ugvs: Sequence[UgvEnergy]) -> None:
        self.full = Battery(risk_model(uav.energy, uav.speed), uav.battery_wh * 3600.0, 1.0)
        self.charger, self.readings = mission.charger(uav), Readings()
        meter = Meter(mission.flight(uav).airframe, self.full.capacity)
        self.air = Airborne(self.full, uav.reserve, meter, self.readings)
        self.rest: Downtime | None = None
        self.used = 0.0
        self.read_at: float | None = None
        self._stays = StayLog(ugvs, self.full.capacity, self.charger.full)
        self._landing_time = mission.landing_time
        self._left: Recharge | None = None  # a stay that late readings may add to
        self._presumed = False  # the charge at take-off rests on no reading

    @property
    def heard(self) -> bool:
        """Whether it has had a reading."""
        return self.readings.time > -math.inf

    @property
    def charge(self) -> float:
        """The believed charge at the last reading."""
        return self.rest.charge if self.rest else self.air.gauge.charge

    @property
    def faults(self) -> tuple[GaugeFault, ...]:
        """What is doubted of its readings."""
        rest, fault = self.rest, self.air.gauge.screen.fault
        if rest:
            outlived = rest.recharged or fault is GaugeFault.DROPPED
            fault = rest.fault or (None if outlived else fault)
        return (*([fault] if fault else []), *([GaugeFault.NO_RISE] if self._stays.no_rise else []))

    def battery(self, now: float) -> Battery:
        """Return the belief now."""
        rest, gauge, meter = self.rest, self.air.gauge, self.air.meter
        if not self.heard:
            return self.recharged()
        if not rest:
            return this_sortie(gauge, meter.rate * max(0.0, now - meter.time))
        coming = later_sortie(gauge, rest.charge, self.readings.noise, is_next=True)
        if rest.recharged:
            variance = coming.charge_variance + (rest.sd**2 if gauge.bent else 0.0)
            return replace(coming, charge_variance=variance)
        battery = this_sortie(gauge)
        variance = min(battery.drain_variance, coming.drain_variance)
        return replace(battery, charge=rest.charge, drain_variance=variance, covariance=0.0)

    def recharged(self) -> Battery:
        """Return the belief about a later sortie."""
        return later_sortie(self.air.gauge, self._stays.ceiling, self.readings.noise)

    def read(self, time: float, reading: float, watts: float | None) -> None:
        """Take in a state of charge, and the watts drawn if they are measured."""
        self.read_at, before = time, self.readings.last
        if time < self.readings.time + _TOO_SOON and abs(reading - before) < _NO_NEWS:
            return
        heard = self.heard
        self.readings.add(time, reading)
        if not heard:
            self._begin(time, reading)
        if self.rest:
            self.air.meter.watts = watts
            self._stays.read(self.rest, time, reading)
        elif not (self._left and self._read_late(time, reading, self._left)):
            self.used += self.air.read(time, reading, before, watts).modelled

    def dock(self, since: float, ugv: int, pad: int | None, target: float) -> None:
        """Begin a stay, or change what is known of the one under way."""
        rest, berth = self.rest, self._berth(ugv, pad, target)
        if isinstance(rest, Recharge) and rest.berth.ugv == ugv:
            rest.berth = berth
        else:
            self._set_down(since, berth)

    def land(self, since: float) -> None:
        """Begin a time on the ground."""
        if self.rest is None or isinstance(self.rest, Recharge):
            self._set_down(since, None)

    def take_off(self, since: float) -> None:
        """Begin a flight."""
        rest, self.rest = self.rest, None
        if rest is None or not self.heard:
            return
        self.readings.restart_trend()
        time, charge = rest.departure(since, self.air.meter.rate)
        presumed = charge
        if isinstance(rest, Recharge):
            self._left, rest.left_at = rest, since
            presumed = (
                charge if self._stays.no_rise else rest.unseen_charge(since, self._stays.ceiling)
            )
        self._presumed = presumed > charge + self.readings.step
        if rest.recharged or self._presumed:
            self.air.gauge.begin_sortie()
        sd = rest.sd + min(max(presumed - charge, 0.0), _UNREAD_SD)
        self._begin_flight(time, max(charge, presumed), sd, rest)

    def save(self) -> dict[str, Any]:
        """Return what has been learned, as plain values."""
        if not self.heard:
            return {}
        return {
            "time": self.readings.time,
            "reading": self.readings.last,
            "noise": self.readings.noise,
            "gauge": self.air.gauge.save(),
            "no_rise": self._stays.no_rise,
            "ceilings": list(self._stays.ceilings),
            "rest": self.rest and self.rest.save(),
        }

    def restore(self, saved: Mapping[str, Any]) -> None:
        """Carry on from what `save` returned."""
        if not saved:
            return
        self.resume(float(saved["time"]), float(saved["reading"]), float(saved["noise"]))
        self.air.gauge.restore(saved["gauge"])
        self._stays.no_rise = bool(saved["no_rise"])
        self._stays.ceilings = [
            None if value is None else float(value) for value in saved["ceilings"]
        ]
        if rest := saved["rest"]:
            at = rest.get("berth")
            berth = self._berth(at["ugv"], at["pad"], float(at["target"])) if at else None
            self.rest = self._stay_at(berth, Arrival(**fields(rest["arrival"], ARRIVAL)))
            self.rest.restore(rest)

    def resume(self, time: float, reading: float, noise: float) -> None:
        """Carry on from a reading taken before a restart."""
        self.readings.add(time, reading)
        self.read_at, self.readings.noise = time, noise
        self.air.join(time, reading)
        self.air.out_of_sight = True

    def _berth(self, ugv: int, pad: int | None, target: float) -> PadUsed:
        return PadUsed(ugv, pad, target, self._stays.slowness(ugv, pad), self._landing_time)

    def _stay_at(self, berth: PadUsed | None, arrival: Arrival) -> Downtime:
        if berth is None:
            return Downtime(arrival, self.readings)
        return Recharge(arrival, self.readings, self.charger, berth)

    def _begin(self, time: float, reading: float) -> None:
        self.air.join(time, reading)
        if rest := self.rest:
            arrival = replace(self.air.end(time), time=rest.arrival.time)
            self.rest = self._stay_at(rest.berth if isinstance(rest, Recharge) else None, arrival)

    def _begin_flight(self, time: float, charge: float, sd: float, rest: Downtime) -> None:
        # A reading that stood too high is expected where it should be, so it is doubted again.
        level = rest.level if self.air.gauge.bent else min(rest.level, rest.arrival.expected)
        self.air.begin(time, charge, max(charge, level), sd)

    def _set_down(self, since: float, berth: PadUsed | None) -> None:
        self.readings.restart_trend()
        self.take_off(since)
        self._conclude()
        unknown = Arrival(since, 1.0, 0.0, 1.0, 1.0, trusted=True, faulty=False)
        self.rest = self._stay_at(berth, self.air.end(since) if self.heard else unknown)
        if self.readings.time > since:
            self._stays.read(self.rest, self.readings.time, self.readings.last)

    def _read_late(self, time: float, reading: float, stay: Recharge) -> bool:
        """Let a reading just after a take-off finish the stay, and tell whether it did."""
        assert stay.left_at is not None
        since, rate = stay.left_at, self.air.meter.rate
        late = time > since + _LATE_READING
        risen = reading > stay.level + 2 * self.readings.noise + self.readings.step
        tells = self._presumed or (risen and (not late or stay.time <= since))
        if tells:
            self._stays.read(stay, time, reading)
            self._presumed = False
            if stay.recharged:
                self._begin_flight(*stay.departure(since, rate), stay.sd, stay)
            else:
                self._begin_flight(since, stay.arrival.charge, stay.sd, stay)
        if late and tells:
            self._left = None  # flight has hidden what the stay gave
        elif late:
            self._conclude()
        return tells and stay.recharged

    def _conclude(self) -> None:
        if self._left:
            self._stays.conclude(self._left)
        self._left = None
