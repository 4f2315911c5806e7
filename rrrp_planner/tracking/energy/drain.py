"""A Kalman filter that learns how fast a charge falls, relative to the model."""

from __future__ import annotations

from collections.abc import Mapping
from dataclasses import replace
from typing import Any

import numpy as np

from rrrp_planner.model.battery import Battery
from rrrp_planner.model.tour import Array

FIRST_DOUBT = 0.1  # standard deviation of the lasting error, before any evidence
_CHARGE, _LASTING, _SORTIE, _LEG = range(4)
_WANDER = 0.005  # of the lasting error, over one battery
_BATCH = 0.008  # readings are averaged over this much modelled charge
_RESOLUTION = 0.002  # the error that averaging leaves in any gauge
_LEAST_SPREAD = 0.003**2
_SORTIE_MEMORY, _LEG_MEMORY = 8, 30  # draws over which each spread is learned
_SURPRISE = 4.0  # standard deviations of recent errors at which something must have changed
_SLOWEST, _FASTEST = 0.25, 5.0


class DrainFilter:
    """The charge, and three relative errors of the modelled power.

    One error lasts, one holds for a sortie and one for a leg. The mission's energy model gives
    the least variance of the last two, and more is learned. The arrays are replaced and never
    changed in place, so a shallow copy is a snapshot.
    """

    def __init__(self, full: Battery) -> None:
        model = full.model
        stated = model.cruise_variance / model.cruise_power**2
        self._full = full
        self._stated_leg = stated if model.redraws_each_leg else 0.0
        self._least = np.maximum(
            [0.0, 0.0, stated - self._stated_leg, max(self._stated_leg, stated / 16)], _LEAST_SPREAD
        )
        self._spread = self._least
        self._state = np.array([1.0, 0.0, 0.0, 0.0])
        self._covariance = np.diag([0.0, FIRST_DOUBT**2, *self._spread[_SORTIE:]])
        self.misfit = 0.0  # variance between legs that is expected for other reasons
        self._legs_begun = 0
        self.set_charge(1.0)

    @property
    def lasting(self) -> float:
        """The drain that is expected of a later sortie."""
        return _possible(1.0 + self._state[_LASTING])

    def battery(self) -> Battery:
        """Return the belief about the rest of this sortie."""
        cov, held, unseen = self._covariance, slice(_LASTING, _LEG), self._used
        drain_variance = float(cov[held, held].sum())
        covariance = float(cov[_CHARGE, held].sum())
        leg = float(self._spread[_LEG]) + self.misfit
        return replace(
            self._full,
            charge=self.charge,
            drain=_possible(1.0 + self._state[held].sum()),
            charge_variance=float(cov[_CHARGE, _CHARGE])
            + unseen * (unseen * (drain_variance + leg) - 2 * covariance),
            drain_variance=drain_variance,
            covariance=covariance - unseen * drain_variance,
            leg_variance=leg - self._stated_leg,
        )

    def later_variance(self, most_doubt: float) -> float:
        """Return the variance of a later sortie's drain, with the lasting doubt capped."""
        lasting = min(self._covariance[_LASTING, _LASTING], most_doubt**2)
        return float(lasting + self._spread[_SORTIE])

    def set_charge(self, charge: float, sd: float = 0.0) -> None:
        """Start again from a charge, keeping what is known of the drain."""
        self._forget(_CHARGE, charge, max(sd, 2 * _RESOLUTION) ** 2)
        self._surprise = 0.0
        self._start_batch()

    def set_drain(self, lasting: float, doubt: float) -> None:
        """Move the lasting drain, and add to the doubt about it."""
        variance = min(self._covariance[_LASTING, _LASTING] + doubt**2, 4 * FIRST_DOUBT**2)
        charge = self.charge
        self._forget(_LASTING, lasting - 1.0, variance)
        self.set_charge(charge, self._covariance[_CHARGE, _CHARGE] ** 0.5)

    def begin_leg(self) -> None:
        """Note that mass and wind may have been drawn anew."""
        self._legs_begun += 1

    def begin_sortie(self) -> None:
        """Note a take-off after a recharge."""
        self._redraw(_SORTIE, _SORTIE_MEMORY)
        self._legs_begun = 1

    def use(self, modelled: float) -> None:
        """Move on by so much modelled charge."""
        self.charge -= self.drain * modelled
        self._used += modelled

    def see(self, reading: float) -> None:
        """Add a reading to the batch."""
        self._errors += reading - self.charge
        self._uses += self._used
        self._count += 1

    def settle(self, noise: float, wander: float = 0.0) -> None:
        """Learn from the batch, if it is long enough.

        ``wander`` is the variance by which the readings may drift off the charge over a whole
        battery. Where it is large, the filter follows their level and learns nothing from it.
        """
        used = self._used
        if used < _BATCH:
            return
        if self._legs_begun:
            self._redraw(_LEG, _LEG_MEMORY, self._legs_begun)
            self._legs_begun = 0
        state, cov = self._state.copy(), self._covariance.copy()
        cov[_CHARGE, _CHARGE] += wander * used
        if self._count:
            self._correct(state, cov, noise**2 / self._count + _RESOLUTION**2)
        state[_CHARGE] -= used * _possible(_drain_of(state))
        ahead = np.array([1.0, -used, -used, -used])
        shared = cov @ ahead
        shared[_CHARGE] = shared @ ahead
        cov[_CHARGE] = cov[:, _CHARGE] = shared
        cov[_LASTING, _LASTING] += _WANDER**2 * used
        self._state, self._covariance = state, cov
        self._start_batch()

    def save(self) -> dict[str, Any]:
        """Return what has been learned, as plain values."""
        return {
            "state": [self.charge, *self._state[_LASTING:].tolist()],
            "covariance": self._covariance.tolist(),
            "spread": self._spread[_SORTIE:].tolist(),
        }

    def restore(self, saved: Mapping[str, Any]) -> None:
        """Carry on from what `save` returned."""
        self._state = np.array(saved["state"], float).reshape(4)
        self._covariance = np.array(saved["covariance"], float).reshape(4, 4)
        self._spread = np.maximum(self._least, [0.0, 0.0, *saved["spread"]])
        self._start_batch()

    def _start_batch(self) -> None:
        self.charge = float(self._state[_CHARGE])
        self.drain = _possible(_drain_of(self._state))  # on this leg
        self._used, self._errors, self._uses, self._count = 0.0, 0.0, 0.0, 0

    def _correct(self, state: Array, cov: Array, variance: float) -> None:
        middle = self._uses / self._count
        # The errors were taken against the old drain, which a redraw may just have changed.
        error = self._errors / self._count + (_drain_of(state) - self.drain) * middle
        seen = np.array([1.0, -middle, -middle, -middle])
        shared = cov @ seen
        total = float(seen @ shared) + variance
        self._surprise = 0.8 * self._surprise + 0.6 * error / total**0.5
        if abs(self._surprise) > _SURPRISE:  # the aircraft or the weather has changed
            cov[_LASTING, _LASTING] += FIRST_DOUBT**2
            cov[_CHARGE, _CHARGE] += error**2
            self._surprise = 0.0
            shared = cov @ seen
            total = float(seen @ shared) + variance
        gain = shared / total
        state += gain * error
        cov -= gain[:, None] * shared

    def _redraw(self, which: int, memory: int, draws: int = 1) -> None:
        """Learn the spread of an error from the draw that has ended, and forget the draw."""
        misfit = self.misfit if which == _LEG else 0.0
        explained = self._spread[which] + misfit - self._covariance[which, which]
        if draws == 1 and explained > 0:
            spread = self._spread.copy()
            spread[which] += (min(self._state[which] ** 2, 12 * explained) - explained) / memory
            self._spread = np.maximum(self._least, spread)
        self._forget(which, 0.0, self._spread[which] + misfit)

    def _forget(self, which: int, value: float, variance: float) -> None:
        self._state, self._covariance = self._state.copy(), self._covariance.copy()
        self._covariance[which, :] = self._covariance[:, which] = 0.0
        self._state[which], self._covariance[which, which] = value, variance


def _drain_of(state: Array) -> float:
    return 1.0 + float(sum(state.tolist()[_LASTING:]))


def _possible(drain: float) -> float:
    return min(max(float(drain), _SLOWEST), _FASTEST)
