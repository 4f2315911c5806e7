"""How fast a vehicle really moves, and how well its progress can be predicted."""

from __future__ import annotations

from statistics import median

from rrrp_planner.tracking.state import Motion

_SHORTEST_SAMPLE = 10.0  # seconds
_FEWEST, _SAMPLES = 3, 60
_CRAWL = 0.6  # of the usual speed
_TRIAL = 150.0  # seconds over which a prediction is scored against what happened
_LASTING_DOUBT = 0.003  # of the speed, however long it has been measured
_NEW_SPEED = 0.1  # a lasting change this large makes the older samples worthless
_OPPOSITE = -0.45  # the cosine of a turn of nearly 120 degrees, as in a triangle
_AS_STATED = 0.005  # a smaller difference is noise, and following it would keep retiming plans


class Pace:
    """The mean speed over recent samples of motion, and the spread of past predictions.

    Pauses, a wandering speed and noise are not told apart. They all add to ``diffusion``, which is
    the squared error in predicted progress for each second of prediction.
    """

    speed: float
    diffusion: float = 0.0
    measured_time: float = 0.0
    metres: list[float]  # of each sample
    seconds: list[float]
    _sample: tuple[float, float] | None = None  # the metres and seconds of the one under way
    _trial: tuple[float, float] | None = None  # and of the prediction that is being scored
    _slow_heading: complex | None = None  # on which it began to be slow

    def __init__(self, stated_speed: float, doubt: float) -> None:
        """``doubt`` is the relative error of the stated speed, until that has been measured."""
        self.speed = self._stated = stated_speed
        self._doubt, self.metres, self.seconds = doubt, [], []

    def motion(self, stopped_for: float) -> Motion:
        """Return what has been learned, for planning."""
        unmeasured = self._doubt / (1 + self.measured_time / _SHORTEST_SAMPLE)
        speed, sd = self.speed, self.speed * (unmeasured + _LASTING_DOUBT)
        return Motion(speed=speed, speed_sd=sd, diffusion=self.diffusion, stopped_for=stopped_for)

    def resume(self) -> None:
        """Go by the stated speed, which may be a new one, if none has been measured."""
        self.speed = self.speed if self.metres else self._stated

    def interrupt(self) -> None:
        """Leave out what happens until the next `measure`, and the step that it brings."""
        self._sample = self._trial = None

    def note_stop(self) -> None:
        """Take back the last sample, which may hold the first seconds of a stop."""
        if self._sample and self.metres:
            del self.metres[-1], self.seconds[-1]
            self._estimate_speed()
        self._sample = None

    def measure(
        self, metres: float, seconds: float, noise: float, stopped: bool, heading: complex = 0j
    ) -> None:
        """Take in a step. A stop adds to the spread, and not to the speed.

        Give the ``heading`` of a vehicle that a headwind could slow.
        """
        if stopped or self._sample is None:
            self._sample = None if stopped else (0.0, 0.0)
        else:
            made, took = self._sample = (self._sample[0] + metres, self._sample[1] + seconds)
            if took >= _SHORTEST_SAMPLE and took * self._stated >= 20 * noise:
                self._add_sample(made, took, heading)
        if self._trial:
            made, took = self._trial = (self._trial[0] + metres, self._trial[1] + seconds)
            if took >= _TRIAL:
                error = min(abs(made / took - self.speed), self.speed)
                self.diffusion += 0.08 * (error**2 * took - self.diffusion)
                self._trial = None
        if self._trial is None and not stopped and self.metres:
            self._trial = (0.0, 0.0)

    def _add_sample(self, metres: float, seconds: float, heading: complex) -> None:
        self._sample = (0.0, 0.0)
        if not 0.05 < metres / seconds / self._stated < 2.0:
            self._trial = None  # the estimate of progress jumped; the vehicle did not
            return
        if heading and self._may_be_wind(metres / seconds, heading / abs(heading)):
            return
        self.metres.append(metres)
        self.seconds.append(seconds)
        self.measured_time += seconds
        kept = _SAMPLES
        if abs(metres / seconds / self.speed - 1) > _NEW_SPEED:
            latest = median(m / s for m, s in zip(self.metres[-5:], self.seconds[-5:], strict=True))
            kept = _FEWEST if abs(latest / self.speed - 1) > _NEW_SPEED else kept
        del self.metres[:-kept], self.seconds[:-kept]
        self._estimate_speed()

    def _may_be_wind(self, speed: float, heading: complex) -> bool:
        """Tell whether a speed is slow, but has not yet stayed so on an opposite heading."""
        if speed > (1 - _NEW_SPEED / 2) * self.speed:
            self._slow_heading = None
            return False
        self._slow_heading = self._slow_heading or heading
        return (heading * self._slow_heading.conjugate()).real > _OPPOSITE

    def _estimate_speed(self) -> None:
        # One crawl, as in a climb over a node, says nothing of how fast it can go.
        samples = list(zip(self.metres, self.seconds, strict=True))
        usual = median(m / s for m, s in samples) if len(samples) >= _FEWEST else self._stated
        counted = [(m, s) for m, s in samples if m / s > _CRAWL * usual] or [(self._stated, 1.0)]
        speed = sum(m for m, _ in counted) / sum(s for _, s in counted)
        if abs(speed / self._stated - 1) < _AS_STATED:
            self.speed = self._stated
        elif abs(speed / self.speed - 1) > _LASTING_DOUBT / 3:  # each new speed costs a timetable
            self.speed = speed
