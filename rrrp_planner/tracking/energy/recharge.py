"""One stay on a pad: the charge that it gives, how fast, and when it has stopped giving any."""

from __future__ import annotations

from collections.abc import Mapping
from dataclasses import dataclass
from typing import Any

from rrrp_planner.model.charger import Charger
from rrrp_planner.tracking.energy.readings import Readings
from rrrp_planner.tracking.energy.rest import FRESH, Arrival, Downtime
from rrrp_planner.tracking.state import Stay

_LEAST_RISE = 0.012  # more than one whole percent
_REBOUND = 0.15  # a voltage gauge may rise by this much when the motors stop
_LEAST_MARK = 0.002  # the rises that are timed
_NEAR = 0.02  # a charge this close to another is as good as the same
_SWAP_GRACE, _CURVE_GRACE = 5.0, 75.0  # seconds with no rise before a stay has stalled
_MISSED_MARKS = 2.5  # or this many times the wait for the next rise, if that is longer
_FASTEST = 4.0  # no pad is this many times faster than its curve
_PLATEAU_LAG = 2.0  # on its plateau, a voltage gauge shows this many times less than is gained
_STILL_FLYING = 0.06  # a reading that falls by this much is not on a pad
_SERVED = 0.85  # of a swap's time; touchdown and take-off are not timed exactly
_TELLING_RISE = 0.05  # a smaller one is too coarse to time


@dataclass(frozen=True)
class PadUsed:
    """Where a UAV is docked, and what is expected there."""

    ugv: int
    pad: int | None
    target: float
    slowness: float
    landing_time: float


class Recharge(Downtime):
    """A time on a pad. The reading is believed only as far as it rises."""

    def __init__(
        self, arrival: Arrival, readings: Readings, charger: Charger, berth: PadUsed
    ) -> None:
        super().__init__(arrival, readings)
        self.berth = berth
        self.left_at: float | None = None
        self.trusted = arrival.trusted
        self._charger = charger
        self._swap_time = float(charger.seconds(0.0, 1.0))
        self._base = arrival.reading  # the lowest level so far
        self._mark = self._first_mark = (arrival.time, arrival.reading)  # times and levels of rises
        self._marks, self._interval, self._rate = 0, 0.0, 0.0

    @property
    def recharged(self) -> bool:
        """Whether the reading has risen by more than noise or a rebound explains."""
        least = _LEAST_RISE if self.arrival.trusted else min(_REBOUND, (1.0 - self._base) / 2)
        return self.level > self._base + max(least, _LEAST_RISE, 2 * self._readings.noise)

    @property
    def failed(self) -> bool:
        """Whether readings show that a battery with room in it has gained nothing."""
        has_room = self.arrival.charge < min(FRESH, self.berth.target, self._charger.full) - _NEAR
        hovering = self._base < self.arrival.reading - _STILL_FLYING
        over = self.stalled(self.time) or (self.left_at is not None and self._served(self.left_at))
        return has_room and over and not (self.recharged or hovering)

    def stalled(self, now: float) -> bool:
        """Tell whether the charge has had time to rise, or to rise further, and has not."""
        began, slowness = self.arrival.time + self.berth.landing_time, self.berth.slowness
        quiet = now - max(self._mark[0], began)
        if not self._charger.partial:
            if now < began + self._swap_time * slowness:
                return False
            patience = min(_MISSED_MARKS * self._interval, self._swap_time / 3)
            over = now - began - self._swap_time * slowness
            return self.level > 1.0 - _NEAR or (over > _SWAP_GRACE and quiet > patience)
        if quiet < _CURVE_GRACE:
            return False
        if self.recharged and self.charge < self._shown() - _NEAR / 2:
            return False  # the belief is still catching up with the reading
        step = max(self._mark_size, self._readings.step)
        wait = slowness * float(self._charger.seconds(self.charge, self.charge + step))
        return quiet > _MISSED_MARKS * max(wait, self._interval)

    def stay(self, now: float) -> Stay:
        """Return the stay so far."""
        stalled = self.stalled(now)
        return Stay(
            ugv=self.berth.ugv,
            pad=self.berth.pad,
            since=self.arrival.time,
            charge_on_arrival=self.arrival.charge,
            rate=self._rate if self.recharged and not stalled else 0.0,
            stalled=stalled,
        )

    def expected(self, charge: float, seconds: float) -> float:
        """Return what this pad should make of a charge in so long."""
        return float(self._charger.charge_after(charge, max(seconds, 0.0) / self.berth.slowness))

    def unseen_charge(self, since: float, ceiling: float) -> float:
        """Return the charge at a take-off, if the pad has done its work since the last reading."""
        if self.stalled(self.time):
            return self.charge
        if self._charger.partial:
            return min(ceiling, self.expected(self.charge, since - self.time))
        return ceiling if self._served(since) else self.charge

    def slowness(self) -> float | None:
        """Return the time that this stay took over the charger's, if it shows that."""
        (early, low), (late, high) = self._first_mark, self._mark
        if self._charger.partial:
            modelled = float(self._charger.seconds(low, high))
            telling = self.trusted and high - low > _TELLING_RISE and modelled > 0
            return (late - early) / modelled if telling else None
        if not self.recharged or self._swap_time <= 0:
            return None
        taken = late - self.arrival.time - self.berth.landing_time
        if self._marks > 3 and self.time - late < _MISSED_MARKS * self._interval:
            taken = max(taken, (late - early) * (1.0 - self._base) / max(high - low, 1e-9))
        # A reading that is full at once does not show that the swap is over.
        return max(1.0, taken / self._swap_time)

    def ceiling(self) -> float | None:
        """Return the most that this pad could give, if the stay shows it."""
        full, level = self._charger.full, max(self.level, self._mark[1])
        if level > full - _NEAR - self._readings.noise:
            return full
        if not self.recharged:
            return None
        if self._charger.partial:
            short = level < self.berth.target - _NEAR
            return level if short and self.stalled(self.time) else None
        return (
            level
            if self._served(self.time) and self.time - self._mark[0] > 2 * self._interval
            else None
        )

    def save(self) -> dict[str, Any]:
        """Return the stay so far, as plain values."""
        return super().save() | {
            "berth": {"ugv": self.berth.ugv, "pad": self.berth.pad, "target": self.berth.target},
            "trusted": self.trusted,
            "lowest_reading": self._base,
            "first_rise": list(self._first_mark),
            "last_rise": list(self._mark),
            "rises": self._marks,
            "rise_interval": self._interval,
            "rate": self._rate,
        }

    def restore(self, saved: Mapping[str, Any]) -> None:
        """Carry on from what `save` returned, with the same arrival and berth."""
        super().restore(saved)
        self.trusted, self._base = bool(saved["trusted"]), float(saved["lowest_reading"])
        rises = saved["first_rise"], saved["last_rise"]
        self._first_mark, self._mark = ((float(time), float(level)) for time, level in rises)
        self._marks, self._interval = int(saved["rises"]), float(saved["rise_interval"])
        self._rate = float(saved["rate"])

    @property
    def _mark_size(self) -> float:
        return max(_LEAST_MARK, 1.5 * self._readings.noise)

    def _served(self, time: float) -> bool:
        """Tell whether a swap has had its time."""
        taken = time - self.arrival.time - self.berth.landing_time
        return (
            not self._charger.partial and taken >= _SERVED * self._swap_time * self.berth.slowness
        )

    def _believed(self) -> float:
        self._time_rises()
        if not self.recharged:
            return self._without_gain()
        if self.trusted:
            return self.level
        if not self._charger.partial:
            return self._shown()
        seconds = self.time - self.arrival.time - self.berth.landing_time
        return min(self._shown(), self.expected(self.arrival.charge, seconds))

    def _shown(self) -> float:
        """Return the charge if it has come as far towards full as the reading has."""
        if self.trusted:
            return self.level
        start = self._without_gain()
        share = (self.level - self._base) / max(1.0 - self._base, 1e-9)
        if self._charger.partial and not (self.arrival.trusted or self.arrival.faulty):
            share *= _PLATEAU_LAG
        return min(self.level, start + share * (1.0 - start))

    def _time_rises(self) -> None:
        then, mark = self._mark
        if self.level < self._base - 2 * self._readings.noise:  # it was still in the air
            self._base, self._mark, self._marks = self.level, (then, self.level), 0
        elif self.level < mark - self._readings.jump:  # the mark was a glitch
            self._mark, self._marks = (then, self.level), 0
        elif self.level >= mark + self._mark_size:
            seconds = max(self.time - then, 1e-3)
            if self._charger.partial:
                most = float(self._charger.charge_after(mark, _FASTEST * seconds))
                self.trusted &= self.level < most + self._readings.jump
            self._mark, self._marks = (self.time, self.level), self._marks + 1
            if self._marks == 1:  # the wait for it includes the landing
                self._first_mark, self._rate = self._mark, (self.level - mark) / seconds
                return
            gain = max(1 / (self._marks - 1), 0.25)
            rise = self._rate * self._interval
            rise += gain * (self.level - mark - rise)
            self._interval += gain * (seconds - self._interval)
            self._rate = rise / self._interval
