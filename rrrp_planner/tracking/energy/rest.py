"""The belief about a battery while its UAV is down, on the ground or on a pad."""

from __future__ import annotations

from typing import NamedTuple

from rrrp_planner.model.charger import Charger
from rrrp_planner.tracking.energy.charging import NEAR, Berth, Charging
from rrrp_planner.tracking.energy.readings import Readings
from rrrp_planner.tracking.energy.screen import Screen
from rrrp_planner.tracking.state import GaugeFault

FRESH = 0.88  # a reading of this or more may be that of a full battery
LATE_READING = 15.0  # seconds by which readings and a take-off may be out of step
_LEAST_GAIN = 0.012  # more than one whole percent
_REBOUND = 0.15  # a voltage gauge may rise by this much when the motors stop
_SWAPPED = 0.2  # a rise on the ground that no rebound gives
_SMOOTHING = 0.25  # the weight of a new reading that is within the noise
_FASTEST = 4.0  # no pad is this many times faster than its curve
_PLATEAU_LAG = 2.0  # on its plateau, a voltage gauge shows this many times less than is gained
_STILL_FLYING = 0.06  # a reading that soon falls by this much is not on a pad


class Arrival(NamedTuple):
    """What was known at touchdown."""

    time: float
    charge: float = 1.0  # believed
    sd: float = 0.0
    reading: float = 1.0  # the level at which the gauge stood, right or wrong
    expected: float = 1.0  # the level at which it should have stood
    trusted: bool = True  # the gauge was taken to be true
    stuck: bool = False


class Rest:
    """The latest time down. A fall is believed, and a rise on a pad or with a fresh battery."""

    arrival: Arrival
    on_pad: bool
    charging: Charging
    time: float  # of the last reading
    level: float  # the readings, smoothed
    charge: float
    recharged: bool  # the reading has risen by more than noise or a rebound explains
    trusted: bool  # the reading is a measure of the charge
    peak: tuple[float, float]  # the last time and charge that no fall as fast as flight led to
    screen: Screen

    def __init__(
        self, charger: Charger, readings: Readings, flight_rate: float, stall_time: float
    ) -> None:
        self._charger, self._readings, self._flight_rate = charger, readings, flight_rate
        self.charging = Charging(charger, readings, stall_time)
        self.begin(Arrival(0.0), None, 0.0)

    def begin(self, arrival: Arrival, berth: Berth | None, landing_time: float) -> None:
        """Begin a time on a pad, or with no berth, on the ground."""
        self.arrival, self.on_pad, self.screen = arrival, berth is not None, Screen()
        self.time, self.level, self.charge = arrival.time, arrival.reading, arrival.charge
        self.recharged, self.trusted, self.peak = False, arrival.trusted, (self.time, self.charge)
        if berth:
            self.charging.begin(berth, arrival.time + landing_time, arrival.reading)

    @property
    def fault(self) -> GaugeFault | None:
        """What is wrong with the readings since touchdown."""
        rose = self.level > self.arrival.reading + _SWAPPED and not self.recharged
        return GaugeFault.ROSE if rose else self.screen.fault

    @property
    def sd(self) -> float:
        """The error of the believed charge, which a full battery has lost."""
        room = max(1.0 - self.arrival.charge, 1e-9)
        return self.arrival.sd * min(1.0, (1.0 - self.charge) / room)

    def read(self, time: float, reading: float) -> None:
        """Take in a reading."""
        seconds, self.time, readings = time - self.time, time, self._readings
        lowest = min(self.level, self.arrival.charge)
        possible_fall = readings.jump + self._flight_rate * max(seconds, 0.0)
        if reading >= lowest - possible_fall:
            self.screen.passed()
        elif not self.screen.dropped(time, reading, lowest):
            return
        change = reading - self.level
        self.level += change * (_SMOOTHING if abs(change) < 4 * readings.noise else 1.0)
        if self.on_pad:
            self._follow_charging(seconds, change)
        else:
            # A fresh battery stays recharged while it idles, but not if the reading was a glitch.
            idles = self.recharged and change > -possible_fall
            self.recharged = idles or self.level >= max(FRESH, self.arrival.reading + _SWAPPED)
            self.charge = self.level if self.recharged else self._without_gain()
        if self.charge >= self.peak[1] - self._flight_rate * (time - self.peak[0]):
            self.peak = (time, self.charge)

    def departure(self, since: float) -> tuple[float, float]:
        """Return a time of flight and the charge then, for a take-off at ``since``.

        The last readings may have been taken in the air, where they sag.
        """
        sagged = self.time > since and self.peak[0] > since - LATE_READING
        time, charge = self.peak if sagged else (self.time, self.charge)
        return max(time, since), charge

    def stalled(self, now: float) -> bool:
        """Tell whether the charge has had time to rise, or to rise further, and has not."""
        catching_up = self.recharged and self.charge < self._shown() - NEAR / 2
        return not catching_up and self.charging.stalled(now, self.charge, self.recharged)

    def gave_nothing(self, left_at: float | None = None) -> bool:
        """Tell whether readings show that a battery with room in it has gained nothing."""
        arrival, charging = self.arrival, self.charging
        has_room = arrival.charge < min(FRESH, charging.berth.target, self._charger.full) - NEAR
        if self.recharged or not has_room or charging.lowest < arrival.reading - _STILL_FLYING:
            return False
        return self.stalled(self.time) or (left_at is not None and charging.served(left_at, False))

    def unseen_charge(self, since: float, ceiling: float) -> float:
        """Return the charge at a take-off, if the pad has done its work since the last reading."""
        charging = self.charging
        if self.stalled(self.time):
            return self.charge
        if self._charger.partial:
            seconds = since - max(self.time, charging.start(self.recharged))
            return min(ceiling, charging.charge_after(self.charge, seconds))
        return ceiling if charging.served(since, self.recharged) else self.charge

    def ceiling(self) -> float | None:
        """Return the most that this pad could give, if the stay shows it."""
        full, charging = self._charger.full, self.charging
        level = max(self.level, charging.last[1])
        if level > full - NEAR - self._readings.noise:
            return full
        if self._charger.partial:
            ended = level < charging.berth.target - NEAR and self.stalled(self.time)
        else:
            quiet = self.time - charging.last[0]
            ended = charging.served(self.time, True) and quiet > 2 * charging.interval
        return level if self.recharged and ended else None

    def _follow_charging(self, seconds: float, change: float) -> None:
        charging, readings, partial = self.charging, self._readings, self._charger.partial
        if partial and self.trusted and change > readings.jump:
            most = self._charger.charge_after(self.level - change, _FASTEST * seconds)
            self.trusted = self.level < float(most) + readings.jump
        charging.see(self.time, self.level, self.recharged)
        rebound = 0.0 if self.arrival.trusted else min(_REBOUND, (1.0 - charging.lowest) / 2)
        gain = self.level - charging.lowest
        self.recharged = gain > max(rebound, _LEAST_GAIN, 2 * readings.noise)
        self.charge = self._shown() if self.recharged else self._without_gain()
        if self.recharged and partial and not self.trusted:
            seconds = self.time - charging.start(started=True)
            self.charge = min(self.charge, charging.charge_after(self.arrival.charge, seconds))

    def _shown(self) -> float:
        """Return the charge if it has come as far towards full as the reading has."""
        if self.trusted:
            return self.level
        start, lowest = self._without_gain(), self.charging.lowest
        share = (self.level - lowest) / max(1.0 - lowest, 1e-9)
        if self._charger.partial and not (self.arrival.trusted or self.arrival.stuck):
            share *= _PLATEAU_LAG
        return min(self.level, start + share * (1.0 - start))

    def _without_gain(self) -> float:
        arrival, level = self.arrival, self.level + 2 * self._readings.noise
        if not arrival.stuck:
            level -= arrival.reading - arrival.charge
        return max(0.0, min(arrival.charge, level))
