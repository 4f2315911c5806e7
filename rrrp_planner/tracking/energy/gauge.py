"""Learns a UAV's real charge and drain from an imperfect battery topic."""

from __future__ import annotations

import math
from typing import Any

import numpy as np

from rrrp_planner.mission import Uav
from rrrp_planner.model.risk import risk_model
from rrrp_planner.model.tour import Array
from rrrp_planner.model.battery import Battery

_CHARGE, _LASTING, _SORTIE, _LEG = range(4)
_FIRST_DOUBT = 0.1  # standard deviation of the lasting error, before any evidence
_LATER_DOUBT = 0.02  # at most this much of it is left when a later sortie comes to be planned
_WANDER = 0.005  # of the lasting error, over one battery
_BATCH = 0.005  # readings are averaged over this much modelled charge
_RESOLUTION = 0.0025  # the error that averaging whole percents leaves
_SAG, _SAG_SPAN, _DEEPEST_SAG = 0.07, 0.2, 0.3  # all as shares of the battery
_SMALLEST_JUMP = 0.04


class Gauge:
    """A Kalman filter on the charge and three relative errors of the modelled power.

    One error lasts, one holds for a sortie and one for a leg. The mission's energy model gives
    the least variance of the last two; more is learned. Readings early in a flight count for
    little, because voltage sags. A reading far from the estimate is believed at once, and is
    undone if the next one shows it to be a glitch.
    """

    def __init__(self, uav: Uav) -> None:
        self._model = risk_model(uav.energy, uav.speed)
        self._capacity = uav.battery_wh * 3600.0
        stated = self._model.cruise_variance / self._model.cruise_power**2
        each_leg = self._model.redraws_each_leg
        self._stated_leg = stated if each_leg else 0.0
        self._least = {
            _SORTIE: max(0.0 if each_leg else stated, 0.003**2),
            _LEG: max(stated if each_leg else stated / 16, 0.003**2),
        }
        self.spread = dict(self._least)
        self.state = np.zeros(4)
        self.covariance = np.diag([0.0, _FIRST_DOUBT**2, self.spread[_SORTIE], self.spread[_LEG]])
        self.time: float | None = None
        self.noise = 0.0
        self.flown = math.inf  # modelled charge used since take-off
        self._readings = 0
        self._last_error = 0.0
        self._charge, self._drain = 0.0, 1.0
        self._batch = (0.0, 0.0, 0.0, 0)  # modelled use, and sums over its readings
        self._legs_begun = 0
        self._surprise = 0.0
        self._before_jump: tuple[float, Array] | None = None
        self._leaving_pad = False

    @property
    def unconfirmed(self) -> bool:
        """Whether the charge rests on one reading that contradicts those before it."""
        return self._before_jump is not None

    @property
    def charge(self) -> float:
        """The estimate at the time of the last reading."""
        return self._charge

    def battery(self, flown_since: float) -> Battery:
        """Return the belief after cruising for so many seconds since the last reading."""
        cov, held = self.covariance, slice(_LASTING, _LEG)
        drain = _possible(1.0 + self.state[held].sum())
        used = flown_since * self._model.cruise_power / self._capacity
        drain_variance = float(cov[held, held].sum())
        covariance = float(cov[_CHARGE, held].sum())
        unseen = used + self._batch[0]
        return Battery(
            self._model,
            self._capacity,
            charge=self._charge - drain * used,
            drain=drain,
            charge_variance=float(cov[_CHARGE, _CHARGE])
            + unseen * (unseen * (drain_variance + self.spread[_LEG]) - 2 * covariance),
            drain_variance=drain_variance,
            covariance=covariance - unseen * drain_variance,
            leg_variance=self.spread[_LEG] - self._stated_leg,
        )

    def recharged(self) -> Battery:
        """Return the belief about a later sortie, which starts full."""
        doubt = min(float(self.covariance[_LASTING, _LASTING]), _LATER_DOUBT**2)
        return Battery(
            self._model,
            self._capacity,
            charge=1.0,
            drain=_possible(1.0 + self.state[_LASTING]),
            charge_variance=self.noise**2 / 10 + _RESOLUTION**2,
            drain_variance=doubt + self.spread[_SORTIE],
            leg_variance=self.spread[_LEG] - self._stated_leg,
        )

    def describe(self) -> dict[str, Any]:
        """Return what has been learned, as plain values."""
        return {
            "time": self.time,
            "state": [self._charge, *self.state[_LASTING:].tolist()],
            "covariance": self.covariance.tolist(),
            "spread": [self.spread[_SORTIE], self.spread[_LEG]],
            "noise": self.noise,
            "flown": self.flown,
        }

    def resume(self, facts: dict[str, Any]) -> None:
        """Carry on from what `describe` returned."""
        self.time, self.noise, self.flown = facts["time"], facts["noise"], facts["flown"]
        self.state, self.covariance = np.array(facts["state"]), np.array(facts["covariance"])
        for which, spread in zip((_SORTIE, _LEG), facts["spread"], strict=True):
            self.spread[which] = max(self._least[which], spread)
        self._readings = 0 if self.time is None else 20
        self.set_charge(facts["state"][_CHARGE])

    def begin_leg(self) -> None:
        """Note that mass and wind may have been drawn anew."""
        self._legs_begun += 1

    def begin_sortie(self) -> None:
        """Note a take-off from a pad."""
        self._redraw(_SORTIE, memory=8)
        self.flown, self._legs_begun = 0.0, 1

    def set_charge(self, charge: float, sd: float = 0.0) -> None:
        """Start again from a charge, keeping what is known of the drain."""
        self._charge = self.state[_CHARGE] = charge
        self._drain = _possible(1.0 + self.state[_LASTING:].sum())
        self.covariance[_CHARGE, :] = self.covariance[:, _CHARGE] = 0.0
        self.covariance[_CHARGE, _CHARGE] = max(sd, self.noise, 2 * _RESOLUTION) ** 2
        self._batch, self._last_error, self._surprise = (0.0, 0.0, 0.0, 0), 0.0, 0.0

    def read_at_rest(self, time: float, reading: float, on_pad: bool) -> None:
        """Follow a reading that says nothing of the drain in flight."""
        error, doubt = reading - self._charge, 0.0
        if self.time is None and reading > 1.0 - _DEEPEST_SAG:
            # It may have just taken off, and a rebound must not pass for a slow drain.
            self.flown, doubt = 0.0, min(1.0 - reading, _SAG)
        near = self.time is not None and abs(error) < 3 * self.noise
        self.set_charge(self._charge + error / 3 if near else reading, doubt)
        self.time, self._before_jump, self._leaving_pad = time, None, on_pad

    def read_in_flight(self, time: float, reading: float, hovering: bool) -> None:
        """Learn from a reading taken in the air."""
        if self.time is None or (self._leaving_pad and reading > self._charge + 2 * self.noise):
            self.read_at_rest(time, reading, on_pad=False)
            return
        power = self._model.hover_power if hovering else self._model.cruise_power
        used = (time - self.time) * power / self._capacity
        self.time, self._leaving_pad = time, False
        self.flown += used
        self._charge -= self._drain * used
        error = reading - self._charge
        sag = _SAG * math.exp(-((self.flown / _SAG_SPAN) ** 2))
        gate = _SMALLEST_JUMP + 5 * self.noise + used / 2
        self._learn_noise(min(abs(error - self._last_error), gate))
        self._last_error = error
        before, self._before_jump = self._before_jump, None
        if before and abs(error - before[0]) < gate:
            self.set_charge(self._charge + before[0])
            self.covariance = before[1]
        elif not -max(gate, min(5 * sag, _DEEPEST_SAG)) < error < gate:
            self._before_jump = (-error, self.covariance.copy())
            self.set_charge(reading, sag)
            if error < 0:
                self.covariance[_LASTING, _LASTING] += _FIRST_DOUBT**2 / 4
        else:
            total, errors, uses, count = self._batch
            self._batch = (total + used, errors + error, uses + total + used, count + 1)
            if total + used >= _BATCH:
                self._correct(sag)

    def _learn_noise(self, change: float) -> None:
        self._readings += 1
        gain = max(1 / self._readings, 0.02)
        self.noise = (self.noise**2 + gain * (change**2 / 2 - self.noise**2)) ** 0.5

    def _correct(self, sag: float) -> None:
        used, errors, uses, count = self._batch
        if self._legs_begun:
            self._redraw(_LEG, memory=30, draws=self._legs_begun)
            self._legs_begun = 0
        # The errors were taken against the old drain, which a redraw has just changed.
        change = 1.0 + self.state[_LASTING:].sum() - self._drain
        error = errors / count + change * uses / count
        seen = np.array([1.0, *[-uses / count] * 3])
        # A sag lasts many batches, so its variance must not average away among them.
        variance = self.noise**2 / count + _RESOLUTION**2 + sag**2 * max(1.0, 0.05 / used)
        cov = self.covariance
        self._surprise = 0.8 * self._surprise + 0.6 * error / (seen @ cov @ seen + variance) ** 0.5
        if abs(self._surprise) > 4.0:  # the aircraft or the weather has changed
            cov[_LASTING, _LASTING] += _FIRST_DOUBT**2
            cov[_CHARGE, _CHARGE] += error**2
            self._surprise = 0.0
        shared = cov @ seen
        gain = shared / (seen @ shared + variance)
        self.state += gain * error
        cov -= gain[:, None] * shared
        # Move on to the end of the batch.
        self._drain = _possible(1.0 + self.state[_LASTING:].sum())
        self.state[_CHARGE] -= used * self._drain
        cov[_CHARGE] -= used * cov[_LASTING:].sum(axis=0)
        cov[:, _CHARGE] -= used * cov[:, _LASTING:].sum(axis=1)
        cov[_LASTING, _LASTING] += _WANDER**2 * used
        self._last_error -= self.state[_CHARGE] - self._charge
        self._charge, self._batch = float(self.state[_CHARGE]), (0.0, 0.0, 0.0, 0)

    def _redraw(self, which: int, memory: int, draws: int = 1) -> None:
        """Learn the spread of an error from the draw that has ended, and forget the draw."""
        spread = self.spread[which]
        explained = spread - self.covariance[which, which]
        if draws == 1 and explained > 0:
            excess = min(self.state[which] ** 2, 12 * explained) - explained
            self.spread[which] = max(self._least[which], float(spread + excess / memory))
        self.state[which] = 0.0
        self.covariance[which, :] = self.covariance[:, which] = 0.0
        self.covariance[which, which] = self.spread[which]


def _possible(drain: float) -> float:
    """Keep a stuck gauge from promising endless flight."""
    return min(max(float(drain), 0.4), 5.0)
