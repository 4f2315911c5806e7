"""One UAV's battery, as it passes between the air, the ground and the pads."""

from __future__ import annotations

import math
from collections import deque
from collections.abc import Mapping
from dataclasses import replace

from rrrp_planner.mission import Mission, Uav
from rrrp_planner.model.battery import Battery
from rrrp_planner.model.risk import risk_model
from rrrp_planner.tracking.energy.charging import Berth
from rrrp_planner.tracking.energy.gauge import Gauge
from rrrp_planner.tracking.energy.meter import Meter, Use
from rrrp_planner.tracking.energy.parameters import EnergyParameters
from rrrp_planner.tracking.energy.readings import Readings
from rrrp_planner.tracking.energy.rest import FRESH, LATE_READING, Arrival, Rest
from rrrp_planner.tracking.energy.screen import EMPTY
from rrrp_planner.tracking.energy.stretch import Stretches
from rrrp_planner.tracking.energy.ugv import PadHistory, UgvEnergy
from rrrp_planner.tracking.state import GaugeFault

_TOO_SOON, _NO_NEWS = 0.9, 0.015  # a reading within so many seconds and so much charge is skipped
_SNAPSHOT_EVERY, _SNAPSHOTS = 50.0, 4  # seconds, and how many are kept
_GAP = 45.0  # seconds with no reading
_SETTLING = 10.0  # seconds in which a gauge that has just been heard may correct itself upwards
_MAY_SAG = 0.65  # a first reading above this may be that of a UAV which has just taken off
_UNKNOWN_START = 0.08  # the error of a voltage gauge that is first heard in mid-flight
_UNREAD_SD = 0.05  # of a recharge that no reading has shown
_LATE_DOCKING = 30.0  # seconds by which a recharge may have begun before its stated start
_CEILING_MEMORY = 4  # stays, so that a pad which has been mended is asked for more again
_PLATEAU_SLOPE = 0.35  # of a voltage gauge, over that of a true one


class UavEnergy:
    """Hands each reading to the `gauge` in the air, and to the `rest` while the UAV is down."""

    readings: Readings
    meter: Meter
    gauge: Gauge
    stretches: Stretches
    rest: Rest
    is_down: bool = False
    moves: int = 0  # landings and take-offs so far
    used: float = 0.0  # the modelled charge of all flights
    read_at: float | None = None
    no_rise: bool = False  # from a stay that gave nothing until the reading next rises
    ceilings: tuple[float | None, ...] = ()  # of the last stays; None where one showed none
    _after_gap: tuple[float, float] | None = None  # the time and the reading that ended one
    _unseen: bool = False  # the next reading may follow a recharge
    _settled_at: float = -math.inf
    _past: deque[Gauge]  # snapshots, for a landing that is noticed late
    _left_at: float | None = None  # when it left a pad, while late readings may add to that stay
    _presumed: bool = False  # the charge at take-off rests on no reading

    def __init__(
        self,
        uav: Uav,
        mission: Mission,
        ugvs: Mapping[str, UgvEnergy],
        parameters: EnergyParameters,
    ) -> None:
        self.full = Battery(risk_model(uav.energy, uav.speed), uav.battery_wh * 3600.0, 1.0)
        self.charger, self.readings = mission.charger(uav), Readings()
        self._ugvs, self._landing_time = ugvs, mission.landing_time
        self._counts_watts = uav.battery_wh_known  # or else they are no share of anything
        self.meter = Meter(mission.flight(uav).airframe, self.full.capacity)
        self.gauge = Gauge(self.full, uav.reserve, self.readings, parameters)
        self.stretches = Stretches(self.full)
        self.rest = Rest(self.charger, self.readings, self.full.rate, parameters.stall_time)
        self.restart(-math.inf)

    @property
    def on_pad(self) -> bool:
        """Whether it is down on a pad."""
        return self.is_down and self.rest.on_pad

    @property
    def charge(self) -> float:
        """The believed charge at the last reading."""
        return self.rest.charge if self.is_down else self.gauge.charge

    @property
    def faults(self) -> tuple[GaugeFault, ...]:
        """What is doubted of its readings."""
        fault = self.gauge.screen.fault
        if self.is_down:
            outlived = self.rest.recharged or fault is GaugeFault.DROPPED
            fault = self.rest.fault or (None if outlived else fault)
        faults = (fault,) if fault else ()
        return (*faults, GaugeFault.NO_RISE) if self.no_rise else faults

    @property
    def ceiling(self) -> float:
        """The most charge that recharges really give."""
        known = [ceiling for ceiling in self.ceilings if ceiling is not None][-2:]
        # One short recharge may be an accident, unless it is only a little short.
        usual = len(known) == 2 or (known and known[0] >= FRESH)
        return max(known) if usual else self.charger.full

    def battery(self, now: float) -> Battery:
        """Return the belief now."""
        rest, gauge, meter = self.rest, self.gauge, self.meter
        if self.read_at is None:
            return gauge.later_sortie(self.ceiling)
        if not self.is_down:
            return gauge.battery(meter.rate * max(0.0, now - meter.time))
        coming = gauge.later_sortie(rest.charge, is_next=True)
        if rest.recharged:
            variance = coming.charge_variance + (rest.sd**2 if gauge.by_voltage else 0.0)
            return replace(coming, charge_variance=variance)
        battery = gauge.battery()
        sd = max(rest.arrival.sd, _NO_NEWS)  # after a gap, this is less than the count's
        battery = replace(battery, charge_variance=min(battery.charge_variance, sd**2))
        variance = min(battery.drain_variance, coming.drain_variance)
        return replace(battery, charge=rest.charge, drain_variance=variance, covariance=0.0)

    def trend(self) -> int | None:
        """Return 1, 0 or -1 for readings that rise, are level or fall; None if they cannot tell."""
        readings, meter, gauge = self.readings, self.meter, self.gauge
        if readings.time <= readings.trend_after:
            return None
        if meter.flying:
            return -1
        slope = _PLATEAU_SLOPE if gauge.by_voltage else 1.0
        trend = readings.trend(slope * meter.least_power / meter.capacity)
        if trend == 1:
            return 1
        if meter.flying is not None and meter.watts_work:
            return 0
        return None if gauge.screen.fault in (GaugeFault.FROZEN, GaugeFault.DROPPED) else trend

    def read(self, time: float, reading: float, watts: float | None) -> None:
        """Take in a state of charge, and the watts drawn if they are measured."""
        first, self.read_at, before = self.read_at is None, time, self.readings.last
        if time < self.readings.time + _TOO_SOON and abs(reading - before) < _NO_NEWS:
            return
        if not first and time > self.readings.time + _GAP and self.gauge.is_true:
            self._after_gap = (time, reading) if reading < before else None
        self.readings.add(time, reading)
        watts = watts if self._counts_watts else None
        if first:
            self.join(time, reading)
            if self.is_down:
                arrival = self._arrive(time)._replace(time=self.rest.arrival.time)
                berth = self.rest.charging.berth if self.rest.on_pad else None
                self.rest.begin(arrival, berth, self._landing_time)
        if self.is_down:
            self.meter.watts = watts
            self._read_at_rest(time, reading)
        elif self._left_at is None or not self._read_late(time, reading, self._left_at):
            self._read_in_flight(time, reading, before, watts)

    def join(self, time: float, reading: float) -> None:
        """Begin a flight from a reading, with no knowledge of what came before it."""
        sd = min(_UNKNOWN_START, 1.0 - reading)
        self.gauge.begin(time, reading, reading, sd, sags=reading > _MAY_SAG)
        self.restart(time)
        self._settled_at = math.inf if reading <= EMPTY else time + _SETTLING

    def lose_sight(self) -> None:
        """Note that the next reading may follow a recharge that nobody saw."""
        self._unseen = True

    def restart(self, time: float) -> None:
        """Begin to measure a flight, from the gauge as it is now."""
        self.meter.restart(time)
        self.stretches.clear()
        self._past = deque((self.gauge.snapshot() for _ in range(_SNAPSHOTS)), _SNAPSHOTS)
        self._settled_at, self._unseen = -math.inf, False

    def berth(self, ugv: str, pad: int | None, target: float) -> Berth:
        """Return a place on a pad, with what is usual there."""
        usual = self._ugvs[ugv].pad(pad)
        return Berth(ugv, pad, target, usual.slowness, usual.delay)

    def set_down(self, since: float, berth: Berth | None) -> None:
        """Begin a time on a pad or on the ground, or change what is known of the one under way."""
        rest, readings = self.rest, self.readings
        if berth and self.on_pad and berth.ugv == rest.charging.berth.ugv:
            rest.charging.berth = berth
        elif berth or self.on_pad or not self.is_down:
            self.take_off(since)
            self._conclude()
            arrival = Arrival(since) if self.read_at is None else self._arrive(since)
            rest.begin(arrival, berth, self._landing_time)
            self.is_down, readings.trend_after = True, readings.time
            self.moves += 1
            if readings.time > since:
                self._read_at_rest(readings.time, readings.last)

    def take_off(self, since: float) -> None:
        """Begin a flight."""
        was_down, self.is_down, rest = self.is_down, False, self.rest
        if not was_down or self.read_at is None:
            return
        self.readings.trend_after = self.readings.time
        self.moves += 1
        time, charge = rest.departure(since)
        presumed, self._left_at = charge, since if rest.on_pad else None
        if rest.on_pad and not self.no_rise and rest.time <= since:
            presumed = max(charge, rest.unseen_charge(since, self.ceiling))
        self._presumed = presumed > charge + self.readings.step
        if rest.recharged or self._presumed:
            self._begin_sortie()
        self._leave(time, presumed, rest.sd + min(presumed - charge, _UNREAD_SD))

    def change_wind(self, wind: complex, misfit: float) -> None:
        """Model the power in another wind from now on."""
        if (wind, misfit) == (self.meter.wind, self.gauge.by_reading.misfit):
            return
        ratio = self.meter.set_wind(wind)
        for gauge in (self.gauge, *self._past):
            gauge.change_model(ratio, misfit)

    def _read_in_flight(
        self, time: float, reading: float, before: float, watts: float | None
    ) -> None:
        gauge, may_rise, self._unseen = self.gauge, self._unseen or time < self._settled_at, False
        if time >= self._past[-1].time + _SNAPSHOT_EVERY:
            self._past.append(gauge.snapshot())
        use = self.meter.take(time, watts, reading < before)
        self.used += use.modelled
        gauge.fly(time, use)
        # A doubted gauge that merely stands too high shows no recharge.
        level = gauge.by_reading.charge if gauge.is_true else before
        if may_rise and reading > level + 2 * self.readings.jump:
            self._begin_sortie()
            self.join(time, reading)
            return
        gauge.see(reading, reading != before, use)
        measures = gauge.is_true and gauge.discharge.allowance < _NO_NEWS
        self.stretches.see(time, reading if measures else None, reading != before, use)
        if self.no_rise and gauge.screen.fault is GaugeFault.FROZEN and self.rest.on_pad:
            self._pad().failed_at = None  # it was the gauge that did not move

    def _read_at_rest(self, time: float, reading: float) -> None:
        rest, before = self.rest, self.rest.charge
        if self._after_gap and not rest.on_pad:
            # It may have landed at any time in the gap, so the count of flight says nothing.
            ended, charge = self._after_gap[0], min(self._after_gap[1], reading)
            if rest.arrival.time <= ended + _GAP and rest.arrival.charge < charge:
                arrival = Arrival(rest.arrival.time, charge, self.readings.step, charge, charge)
                rest.begin(arrival, None, self._landing_time)
        self._after_gap = None
        rest.read(time, reading)
        self.no_rise &= not rest.recharged
        if not rest.on_pad:
            return
        if rest.recharged:
            self._ugvs[rest.charging.berth.ugv].spend((rest.charge - before) * self.full.capacity)
            self._pad().failed_at = None
        elif rest.gave_nothing(self._left_at):
            self.no_rise = True
            if not rest.arrival.stuck:
                self._pad().failed_at = time

    def _read_late(self, time: float, reading: float, since: float) -> bool:
        """Let a reading just after a take-off finish the stay, and tell whether it did."""
        stay, late = self.rest, time > since + LATE_READING
        risen = reading > stay.level + 2 * self.readings.noise + self.readings.step
        tells = self._presumed or (risen and (not late or stay.time <= since))
        if tells:
            self._read_at_rest(time, reading)
            self._presumed = False
            start = (time, stay.charge) if stay.recharged else (since, stay.arrival.charge)
            self._leave(*start, stay.sd)
        if late and tells:
            self._left_at = None  # flight has hidden what the stay gave
        elif late:
            self._conclude()
        return tells and stay.recharged

    def _conclude(self) -> None:
        """Learn from the last stay, of its pad and of how full the UAV gets."""
        if self._left_at is None:
            return
        stay, charging, self._left_at = self.rest, self.rest.charging, None
        self.ceilings = (*self.ceilings, stay.ceiling())[-_CEILING_MEMORY:]
        if stay.recharged:
            self._pad().add_stay(charging.slowness(stay.time, stay.trusted), charging.delay)

    def _arrive(self, since: float) -> Arrival:
        """Undo what has been learned since a touchdown, and return what was known then."""
        earlier = (each for each in (self.gauge, *reversed(self._past)) if each.time <= since)
        gauge = self.gauge = next(earlier, self._past[0])
        modelled = self.meter.rate * max(since - gauge.time, 0.0)
        measured = modelled * gauge.by_watts.drain if gauge.has_watts else None
        gauge.fly(since, Use(modelled, measured=measured))
        gauge.finish()
        self.restart(since)
        charge, expected = gauge.charge, gauge.by_reading.charge
        level = expected if gauge.is_true else self.readings.lowest_since(since - _LATE_DOCKING)
        stuck, sd = gauge.screen.fault is not None, max(gauge.battery().charge_variance, 0.0) ** 0.5
        trusted = not (stuck or gauge.by_voltage)
        return Arrival(since, charge, sd, max(charge, level), expected, trusted, stuck)

    def _leave(self, time: float, charge: float, sd: float) -> None:
        rest = self.rest
        # A reading that stood too high is expected where it should be, so it is doubted again.
        level = rest.level if self.gauge.by_voltage else min(rest.level, rest.arrival.expected)
        self.gauge.begin(time, charge, max(charge, level), sd, sags=True)
        self.restart(time)

    def _begin_sortie(self) -> None:
        self.gauge.by_reading.begin_sortie()
        self.gauge.by_watts.begin_sortie()

    def _pad(self) -> PadHistory:
        berth = self.rest.charging.berth
        return self._ugvs[berth.ugv].pad(berth.pad)
