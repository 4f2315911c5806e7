"""What a vehicle's positions say by themselves: their rate, their noise and whether it is still."""

from __future__ import annotations

import math

from rrrp_planner.model.tour import Point

_FIRST_NOISE = 4.0  # metres: half way, by ratio, from a good receiver to a poor one
_NOISE_RANGE = (0.3, 30.0)
_MEDIAN_MISS = (1.177, 0.674)  # of a normal error in the plane and on a line, in deviations
_DRIFT_TIME = 60.0  # seconds over which the place of a standing vehicle may drift


class Fix:
    """The latest position. ``noise`` and ``height_noise`` are standard deviations in metres."""

    def __init__(self, position: Point, silence_timeout: float) -> None:
        self.time = -math.inf
        self.position, self.place = position, complex(position[0], position[1])
        self.elapsed = 0.0  # since the position before
        self.velocity, self.climb_rate = 0j, 0.0
        self.interval = 0.0  # the usual time between reports
        self.silent_from = -math.inf
        self.was_silent = False  # until this position
        self.noise = self.height_noise = _FIRST_NOISE
        self.samples = 0  # that the noise rests on
        self.still = Stillness()
        self.still_radius = self.still_height = _FIRST_NOISE  # how far a still one may seem to move
        self._timeout = silence_timeout

    @property
    def heard(self) -> bool:
        """Whether a position has ever come."""
        return self.time > -math.inf

    @property
    def patience(self) -> float:
        """The seconds after which it is silent. One that always reports rarely gets longer."""
        return max(self._timeout, 2.5 * self.interval)

    def resume(self, interval: float, noise: float, height_noise: float) -> None:
        """Carry on from what was learned before a restart."""
        self.interval, self.noise, self.height_noise, self.samples = (
            interval,
            noise,
            height_noise,
            10,
        )

    def update(self, time: float, position: Point, most_noise: float = _NOISE_RANGE[1]) -> None:
        """Take in a position. Scatter beyond ``most_noise`` comes from turns between reports."""
        place, height, heard = complex(position[0], position[1]), position[2], self.heard
        before, elapsed = self.elapsed, time - self.time if heard else 0.0
        self.was_silent = heard and time > self.silent_from
        if elapsed > 0:
            # One gap must not make the next silence pass for the usual rate.
            usual = self.interval or min(elapsed, 2 * self._timeout)
            self.interval = usual + 0.2 * (min(elapsed, 2 * usual) - usual)
            velocity = (place - self.place) / elapsed
            climb_rate = (height - self.position[2]) / elapsed
            if before > 0 and not self.was_silent:
                scale = (elapsed**-2 + (1 / elapsed + 1 / before) ** 2 + before**-2) ** -0.5
                across, up = abs(velocity - self.velocity), abs(climb_rate - self.climb_rate)
                self._learn_noise(across * scale, up * scale, most_noise)
            self.velocity, self.climb_rate = velocity, climb_rate
        self.time, self.position, self.place, self.elapsed = time, position, place, elapsed
        self.silent_from = time + self.patience
        self.still_radius, self.still_height = 1 + 3.5 * self.noise, 1 + 3.5 * self.height_noise
        self.still.update(time, place, height, self.still_radius, self.still_height)

    def standing_time(self, speed: float) -> float:
        """Return for how long a vehicle that moves at this speed may yet seem to be still."""
        return 2.0 + 4 * self.still_radius / max(speed, 1e-3)

    def _learn_noise(self, across: float, up: float, most: float) -> None:
        """Step towards the median miss, which the occasional turn or glitch does not move."""
        self.samples += 1
        step = 1.0 + max(0.02, 1.5 / (self.samples + 2))
        noise, height_noise, least = self.noise, self.height_noise, _NOISE_RANGE[0]
        rougher = noise < most and across > _MEDIAN_MISS[0] * noise
        self.noise = noise * step if rougher else max(noise / step, least)
        rougher = height_noise < 2 * most and up > _MEDIAN_MISS[1] * height_noise
        self.height_noise = height_noise * step if rougher else max(height_noise / step, least)


class Stillness:
    """Since when reports have kept to one spot, and where that is. One stray report is excused."""

    def __init__(self) -> None:
        self.since, self.place, self.height = math.inf, 0j, 0.0
        self._time, self._count, self._strayed = -math.inf, 0, False

    @property
    def point(self) -> Point:
        """The mean of the reports."""
        return (self.place.real, self.place.imag, self.height)

    def update(self, time: float, place: complex, height: float, radius: float, up: float) -> bool:
        """Take in a position, and tell whether it has left the spot for a new one."""
        away = max(abs(place - self.place) / radius, abs(height - self.height) / up)
        if self._count == 0 or away > (1.0 if self._strayed else 2.0):
            moved = self._count > 0
            self.since, self.place, self.height = time, place, height
            self._time, self._count, self._strayed = time, 1, False
            return moved
        self._strayed = away > 1.0
        if not self._strayed:
            self._count += 1
            gain = max(1 / self._count, min(0.2, (time - self._time) / _DRIFT_TIME))
            self.place += gain * (place - self.place)
            self.height += gain * (height - self.height)
        self._time = time
        return False
