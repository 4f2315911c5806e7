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
from rrrp_planner.tracking.energy.ground import Pad, UgvEnergy
from rrrp_planner.tracking.energy.meter import Meter
from rrrp_planner.tracking.energy.readings import Readings
from rrrp_planner.tracking.energy.recharge import Berth, Recharge
from rrrp_planner.tracking.energy.rest import FRESH, Arrival, Rest
from rrrp_planner.tracking.state import GaugeFault

_LATE_READING = 15.0  # seconds after a take-off in which a reading may still show the recharge
_UNREAD_SD = 0.05  # of a recharge that no reading has shown
_CEILING_MEMORY = 4  # stays, so that a pad which has been mended is asked for more again


class UavEnergy:
    """``rest`` is set while the UAV is down. ``used`` is the modelled charge of all flights."""

    def __init__(self, uav: Uav, mission: Mission, ugvs: Sequence[UgvEnergy]) -> None:
        self.full = Battery(risk_model(uav.energy, uav.speed), uav.battery_wh * 3600.0, 1.0)
        self.charger, self.readings = mission.charger(uav), Readings()
        meter = Meter(mission.flight(uav).airframe, self.full.capacity)
        self.air = Airborne(self.full, uav.reserve, meter, self.readings)
        self.rest: Rest | None = None
        self.used = 0.0
        self.no_rise = False
        self._ugvs, self._landing_time = ugvs, mission.landing_time
        self._ceilings: list[float | None] = []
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
        return (*([fault] if fault else []), *([GaugeFault.NO_RISE] if self.no_rise else []))

    def battery(self, now: float) -> Battery:
        """Return the belief now."""
        rest, gauge, meter = self.rest, self.air.gauge, self.air.meter
        if not self.heard:
            return self.recharged()
        if rest and rest.recharged:
            later = self.recharged()
            variance = later.charge_variance + (rest.sd**2 if gauge.bent else 0.0)
            return replace(later, charge=rest.charge, charge_variance=variance)
        battery = gauge.battery()
        if rest:
            drain_variance = min(battery.drain_variance, gauge.later(1.0).drain_variance)
            return replace(
                battery, charge=rest.charge, drain_variance=drain_variance, covariance=0.0
            )
        used = meter.rate * max(0.0, now - meter.time)
        spread = battery.drain_variance + battery.leg_variance
        return replace(
            battery,
            charge=max(0.0, battery.charge - battery.drain * used),
            charge_variance=battery.charge_variance
            + used * (used * spread - 2 * battery.covariance),
            covariance=battery.covariance - used * battery.drain_variance,
        )

    def recharged(self) -> Battery:
        """Return the belief about a later sortie."""
        return self.air.gauge.later(self._ceiling)

    def read(self, time: float, reading: float, watts: float | None) -> None:
        """Take in a state of charge, and the watts drawn if they are measured."""
        heard, before = self.heard, self.readings.last
        self.readings.add(time, reading)
        if not heard:
            self._begin(time, reading)
        if self.rest:
            self.air.meter.watts = watts
            self._read_down(self.rest, time, reading)
        elif not (self._left and self._read_late(time, reading, self._left)):
            self.used += self.air.read(time, reading, before, watts).modelled

    def dock(self, since: float, ugv: int, pad: int | None, target: float) -> None:
        """Begin a stay, or change what is known of the one under way."""
        record = self._ugvs[ugv].pad(pad)
        berth = Berth(ugv, pad, target, record.slowness if record else 1.0, self._landing_time)
        rest = self.rest
        if isinstance(rest, Recharge) and rest.berth.ugv == ugv:
            rest.berth = berth
        else:
            self.rest = Recharge(self._arrive(since), self.readings, self.charger, berth)
            self._catch_up(self.rest)

    def land(self, since: float) -> None:
        """Begin a time on the ground."""
        if self.rest is None or isinstance(self.rest, Recharge):
            self.rest = Rest(self._arrive(since), self.readings)
            self._catch_up(self.rest)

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
            presumed = charge if self.no_rise else rest.unseen_charge(since, self._ceiling)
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
            "read": [self.readings.time, self.readings.last],
            "noise": self.readings.noise,
            "gauge": self.air.gauge.save(),
            "no_rise": self.no_rise,
            "ceilings": list(self._ceilings),
            "rest": self.rest and self.rest.save(),
        }

    def restore(self, saved: Mapping[str, Any]) -> None:
        """Carry on from what `save` returned."""
        if not saved:
            return
        self.resume(*map(float, saved["read"]), float(saved["noise"]))
        self.air.gauge.restore(saved["gauge"])
        self.no_rise = bool(saved["no_rise"])
        self._ceilings = [None if value is None else float(value) for value in saved["ceilings"]]
        if rest := saved["rest"]:
            arrival = Arrival(**rest["arrival"])
            self.rest = Rest(arrival, self.readings)
            if "berth" in rest:
                self.rest = Recharge(arrival, self.readings, self.charger, Berth(**rest["berth"]))
            self.rest.restore(rest)

    def resume(self, time: float, reading: float, noise: float) -> None:
        """Carry on from a reading taken before a restart."""
        self.readings.add(time, reading)
        self.readings.noise = noise
        self.air.join(time, reading)
        self.air.out_of_sight = True

    @property
    def _ceiling(self) -> float:
        known = [ceiling for ceiling in self._ceilings if ceiling is not None][-2:]
        # One short recharge may be an accident, unless it is only a little short.
        usual = len(known) == 2 or (known and known[0] >= FRESH)
        return max(known) if usual else self.charger.full

    def _begin(self, time: float, reading: float) -> None:
        self.air.join(time, reading)
        if rest := self.rest:
            arrival = replace(self.air.end(time), time=rest.arrival.time)
            if isinstance(rest, Recharge):
                self.rest = Recharge(arrival, self.readings, self.charger, rest.berth)
            else:
                self.rest = Rest(arrival, self.readings)

    def _begin_flight(self, time: float, charge: float, sd: float, rest: Rest) -> None:
        # A reading that stood too high is expected where it should be, so it is doubted again.
        level = rest.level if self.air.gauge.bent else min(rest.level, rest.arrival.expected)
        self.air.begin(time, charge, max(charge, level), sd)

    def _arrive(self, since: float) -> Arrival:
        self.readings.restart_trend()
        self.take_off(since)
        self._conclude()
        if self.heard:
            return self.air.end(since)
        return Arrival(since, 1.0, 0.0, 1.0, 1.0, trusted=True, faulty=False)

    def _catch_up(self, rest: Rest) -> None:
        if self.readings.time > rest.arrival.time:
            self._read_down(rest, self.readings.time, self.readings.last)

    def _read_down(self, rest: Rest, time: float, reading: float) -> None:
        before = rest.charge
        rest.read(time, reading)
        self.no_rise &= not rest.recharged
        if not isinstance(rest, Recharge):
            return
        self._ugvs[rest.berth.ugv].spend((rest.charge - before) * self.full.capacity)
        pad, failed = self._pad(rest), rest.failed
        self.no_rise |= failed
        if pad and (rest.recharged or (failed and not rest.arrival.faulty)):
            pad.failed_at = time if failed else None

    def _read_late(self, time: float, reading: float, stay: Recharge) -> bool:
        """Let a reading just after a take-off finish the stay, and tell whether it did."""
        assert stay.left_at is not None
        since, rate = stay.left_at, self.air.meter.rate
        late = time > since + _LATE_READING
        risen = reading > stay.level + 2 * self.readings.noise + self.readings.step
        tells = self._presumed or (risen and (not late or stay.time <= since))
        if tells:
            self._read_down(stay, time, reading)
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
        """Learn from a stay that is over."""
        if self._left is None:
            return
        stay, self._left = self._left, None
        self._ceilings = [*self._ceilings, stay.ceiling()][-_CEILING_MEMORY:]
        pad, slowness = self._pad(stay), stay.slowness()
        if pad and slowness is not None:
            pad.add_stay(slowness)

    def _pad(self, stay: Recharge) -> Pad | None:
        return self._ugvs[stay.berth.ugv].pad(stay.berth.pad)
