"""The timing of one stay on a pad: how long the charge took to start, and how fast it rises."""

from __future__ import annotations

from typing import NamedTuple

from rrrp_planner.model.charger import Charger
from rrrp_planner.tracking.energy.readings import Readings

NEAR = 0.02  # a charge this close to another is as good as the same
_LEAST_RISE = 0.002  # of those that are timed
_LEAST_DELAY = 20.0  # seconds; a shorter one is the error of timing a touchdown
_DELAY_SPREAD = 1.25  # a delay may be this many times the usual
_SWAP_GRACE = 5.0  # seconds past its time before a swap has stalled
_MISSED_RISES = 2.5  # times the wait for the next rise, before a charge has stalled
_SERVED = 0.85  # of a swap's time; touchdown and take-off are not timed exactly
_TELLING_RISE = 0.05  # a smaller one is too coarse to time


class Berth(NamedTuple):
    """Where a UAV is docked, the charge that it is to leave with, and what is usual there."""

    ugv: str
    pad: int | None
    target: float
    slowness: float
    delay: float


class Charging:
    """Times the rises of a reading. Each rise is a time and the level that it reached."""

    berth: Berth = Berth("", None, 1.0, 1.0, 0.0)
    touchdown: float = 0.0
    lowest: float = 1.0  # the level from which it rises
    first: tuple[float, float] = (0.0, 1.0)
    last: tuple[float, float] = (0.0, 1.0)
    rises: int = 0
    interval: float = 0.0  # seconds between rises, of late
    rate: float = 0.0
    delay: float = 0.0  # seconds that it waited before the first rise

    def __init__(self, charger: Charger, readings: Readings, stall_time: float) -> None:
        self._charger, self._readings, self._stall_time = charger, readings, stall_time
        self._swap_time = float(charger.seconds(0.0, 1.0))

    def begin(self, berth: Berth, touchdown: float, level: float) -> None:
        """Begin a stay."""
        self.berth, self.touchdown, self.lowest = berth, touchdown, level
        self.first = self.last = (touchdown, level)
        self.rises, self.interval, self.rate, self.delay = 0, 0.0, 0.0, 0.0

    def see(self, time: float, level: float, started: bool) -> None:
        """Take in the smoothed reading. Until charging has ``started``, a rise may be a rebound."""
        (then, mark), readings = self.last, self._readings
        if level < self.lowest - 2 * readings.noise:  # it idles, or was still in the air
            self.lowest, self.last, self.rises = level, (then, level), 0
        elif level < mark - readings.jump:  # the last rise was a glitch
            self.last, self.rises = (then, level), 0
        elif level >= mark + self._least_rise:
            seconds, self.last = max(time - then, 1e-3), (time, level)
            waited = not started and seconds > max(_LEAST_DELAY, _MISSED_RISES * self.interval)
            if waited or not self.rises:
                self.first, self.rises = self.last, 1
                self.interval = max(min(seconds, self._usual_time(mark, level)), 1e-3)
                self.rate = (level - mark) / self.interval
                if not started:
                    delay = time - self.interval - self.touchdown
                    self.delay = delay if delay > _LEAST_DELAY else 0.0
                return
            gain, rise = max(1 / self.rises, 0.25), self.rate * self.interval
            self.rises += 1
            self.interval += gain * (seconds - self.interval)
            self.rate = (rise + gain * (level - mark - rise)) / self.interval

    def start(self, started: bool) -> float:
        """Return when the charge began to rise, or is expected to."""
        return self.touchdown + (self.delay if started else self.berth.delay)

    def stalled(self, now: float, level: float, started: bool) -> bool:
        """Tell whether the reading has had time to rise, or to rise further, and has not."""
        start = self.touchdown + (self.delay if started else _DELAY_SPREAD * self.berth.delay)
        quiet = now - max(self.last[0], start)
        if self._charger.partial:
            if quiet < self._stall_time:
                return False
            wait = self._usual_time(level, level + max(self._least_rise, self._readings.step))
            return quiet > _MISSED_RISES * max(wait, self.interval)
        over = now - start - self._swap_time * self.berth.slowness
        patience = min(_MISSED_RISES * self.interval, self._swap_time / 3)
        return over >= 0 and (level > 1.0 - NEAR or (over > _SWAP_GRACE and quiet > patience))

    def served(self, time: float, started: bool) -> bool:
        """Tell whether a swap has had its time."""
        due = self.start(started) + _SERVED * self._swap_time * self.berth.slowness
        return not self._charger.partial and time >= due

    def charge_after(self, charge: float, seconds: float) -> float:
        """Return what this pad should make of a charge in so long."""
        return float(self._charger.charge_after(charge, max(seconds, 0.0) / self.berth.slowness))

    def slowness(self, now: float, gauge_is_true: bool) -> float | None:
        """Return the time that the charge took to rise over the charger's, if that shows."""
        (early, low), (late, high) = self.first, self.last
        if self._charger.partial:
            modelled = float(self._charger.seconds(low, high))
            telling = gauge_is_true and high - low > _TELLING_RISE and modelled > 0
            return (late - early) / modelled if telling else None
        taken = late - self.start(started=True)
        if self.rises > 3 and now - late < _MISSED_RISES * self.interval:  # it left too soon
            taken = max(taken, (late - early) * (1.0 - self.lowest) / max(high - low, 1e-9))
        # A reading that is full at once does not show that the swap is over.
        return max(1.0, taken / self._swap_time) if self._swap_time > 0 else None

    @property
    def _least_rise(self) -> float:
        return max(_LEAST_RISE, 1.5 * self._readings.noise)

    def _usual_time(self, low: float, high: float) -> float:
        if self._charger.partial:
            return self.berth.slowness * float(self._charger.seconds(low, high))
        return self.berth.slowness * self._swap_time * (high - low) / max(1.0 - self.lowest, 1e-9)
