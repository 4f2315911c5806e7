"""How fast a vehicle really moves along its tour, and how well that can be predicted."""

from __future__ import annotations

from operator import truediv
from statistics import median

_SHORTEST_SAMPLE = 10.0  # seconds
_SAMPLES = 60
_TRIAL = 150.0  # seconds over which a prediction is scored against what happened
_LASTING_DOUBT = 0.003
_NEW_SPEED = 0.1  # a lasting change this large makes the older samples worthless
_OPPOSITE = -0.45  # the cosine of a turn of nearly 120 degrees, as in a triangle
_AS_STATED = 0.005  # a smaller difference is noise, and following it would keep retiming plans


class Pace:
    """The speed while moving, and the spread of past predictions.

    Metres are those that the vehicle would have made on a leg at its own stated speed. Pauses,
    wandering speed and noise are not told apart: all show up as ``diffusion``, the squared error
    in predicted progress per second of prediction.
    """

    def __init__(self, stated_speed: float, doubt: float) -> None:
        """``doubt`` is the relative error of the stated speed, until that has been measured."""
        self.speed = self._stated = stated_speed
        self._doubt = doubt
        self.diffusion = 0.0
        self.measured_time = 0.0
        self._metres: list[float] = []  # of each sample
        self._seconds: list[float] = []
        self._sample: tuple[float, float] | None = None
        self._trial: tuple[float, float] | None = None
        self._slow_heading: complex | None = None  # on which it began to be slow

    @property
    def speed_sd(self) -> float:
        """The standard deviation of the speed's error."""
        unmeasured = self._doubt / (1 + self.measured_time / _SHORTEST_SAMPLE)
        return self.speed * (unmeasured + _LASTING_DOUBT)

    def resume(self, speed: float, diffusion: float, measured_time: float) -> None:
        """Carry on from what was learned before a restart."""
        self.speed, self.diffusion, self.measured_time = speed, diffusion, measured_time
        if seconds := min(measured_time, _TRIAL):
            self._metres, self._seconds = [speed * seconds], [seconds]

    def interrupt(self) -> None:
        """Leave out what happens until the next `measure`, and the step that it brings."""
        self._sample = self._trial = None

    def note_stop(self) -> None:
        """Take back the last sample, which may hold the first seconds of a stop."""
        if self._sample and self._metres:
            del self._metres[-1], self._seconds[-1]
            self._estimate_speed()
        self._sample = None

    def measure(
        self, metres: float, seconds: float, noise: float, stopped: bool, heading: complex | None
    ) -> None:
        """Take in a step along the route. A stop adds to the spread, and not to the speed.

        Give the unit ``heading`` of a vehicle that a headwind could slow.
        """
        if stopped or self._sample is None:
            self._sample = None if stopped else (0.0, 0.0)
        else:
            self._sample = (self._sample[0] + metres, self._sample[1] + seconds)
            if self._sample[1] >= max(_SHORTEST_SAMPLE, 20 * noise / self._stated):
                self._add_sample(*self._sample, heading)
        if self._trial:
            made, elapsed = self._trial = (self._trial[0] + metres, self._trial[1] + seconds)
            if elapsed >= _TRIAL:
                error = min(abs(made / elapsed - self.speed), self.speed)
                self.diffusion += 0.08 * (error**2 * elapsed - self.diffusion)
                self._trial = None
        if self._trial is None and not stopped and self._metres:
            self._trial = (0.0, 0.0)

    def _add_sample(self, metres: float, seconds: float, heading: complex | None) -> None:
        self._sample = (0.0, 0.0)
        if not 0.05 < metres / seconds / self._stated < 2.0:
            self._trial = None  # the estimate of progress jumped; the vehicle did not
            return
        if heading is not None and self._may_be_wind(metres / seconds, heading):
            return
        self._metres.append(metres)
        self._seconds.append(seconds)
        self.measured_time += seconds
        kept = _SAMPLES
        if abs(metres / seconds / self.speed - 1) > _NEW_SPEED:
            latest = median(map(truediv, self._metres[-5:], self._seconds[-5:]))
            kept = 3 if abs(latest / self.speed - 1) > _NEW_SPEED else kept
        del self._metres[:-kept], self._seconds[:-kept]
        self._estimate_speed()

    def _may_be_wind(self, speed: float, heading: complex) -> bool:
        """Tell whether a speed is slow, but has not yet stayed so on an opposite heading."""
        if speed > (1 - _NEW_SPEED / 2) * self.speed:
            self._slow_heading = None
            return False
        self._slow_heading = self._slow_heading or heading
        return (heading * self._slow_heading.conjugate()).real > _OPPOSITE

    def _estimate_speed(self) -> None:
        speed = sum(self._metres) / sum(self._seconds) if self._metres else self._stated
        if abs(speed / self._stated - 1) < _AS_STATED:
            self.speed = self._stated
        elif abs(speed / self.speed - 1) > _LASTING_DOUBT / 3:  # each new speed costs a timetable
            self.speed = speed
