"""A Kalman filter that learns how fast a charge falls, relative to the model."""

from __future__ import annotations

from rrrp_planner.model.risk import RiskModel

_CHARGE, _LASTING, _SORTIE, _LEG = range(4)
_WANDER = 0.005  # of the lasting error, over one battery
_BATCH = 0.008  # readings are averaged over this much modelled charge
_RESOLUTION = 0.002  # the error that averaging leaves in any gauge
_LEAST_SPREAD = 0.003**2
_MEMORY = {_SORTIE: 8, _LEG: 30}  # draws over which each spread is learned
_SURPRISE = 4.0  # standard deviations of recent errors at which something must have changed


class DrainFilter:
    """The charge, and three relative errors of the modelled power.

    One error lasts, one holds for a sortie and one for a leg. The mission's energy model gives
    the least variance of the last two, and more is learned. The lists are replaced and never
    changed in place, so a shallow copy is a snapshot. Plain floats are faster here than numpy.
    """

    charge: float
    mean: list[float]  # as of the start of the batch
    covariance: list[list[float]]
    spread: list[float]  # the variance with which each error is drawn anew
    misfit: float = 0.0  # variance between legs that is expected for other reasons
    legs_begun: int = 0
    _surprise: float
    _used: float  # modelled charge, since the start of the batch
    _batch: tuple[float, float, int]  # the sums of errors and of `_used`, and their count

    def __init__(self, model: RiskModel, doubt: float) -> None:
        stated = model.cruise_variance / model.cruise_power**2
        self._stated_leg = leg = stated if model.redraws_each_leg else 0.0
        least = [0.0, 0.0, stated - leg, max(leg, stated / 16)]
        self._doubt, self._least = doubt, [max(each, _LEAST_SPREAD) for each in least]
        self.spread, self.mean = self._least, [1.0, 0.0, 0.0, 0.0]
        variances = [0.0, doubt**2, *self.spread[_SORTIE:]]
        self.covariance = [[v * (i == j) for j in range(4)] for i, v in enumerate(variances)]
        self.set_charge(1.0)

    @property
    def lasting(self) -> float:
        """The drain that is expected of a later sortie."""
        return _possible(1.0 + self.mean[_LASTING])

    @property
    def drain(self) -> float:
        """The drain that is expected of the rest of this sortie."""
        return _possible(1.0 + self.mean[_LASTING] + self.mean[_SORTIE])

    @property
    def leg_variance(self) -> float:
        """The variance of the drain between legs, beyond what the model states."""
        return self.spread[_LEG] + self.misfit - self._stated_leg

    def variances(self) -> tuple[float, float, float]:
        """Return the variances of `charge` and of `drain`, and their covariance."""
        charge, lasting, sortie, _ = self.covariance
        of_drain = lasting[_LASTING] + 2 * lasting[_SORTIE] + sortie[_SORTIE]
        shared, used = charge[_LASTING] + charge[_SORTIE], self._used
        growth = used * (used * (of_drain + self.spread[_LEG] + self.misfit) - 2 * shared)
        return charge[_CHARGE] + growth, of_drain, shared - used * of_drain

    def later_variance(self, most_doubt: float) -> float:
        """Return the variance of a later sortie's drain, with the lasting doubt capped."""
        return min(self.covariance[_LASTING][_LASTING], most_doubt**2) + self.spread[_SORTIE]

    def set_charge(self, charge: float, sd: float = 0.0) -> None:
        """Start again from a charge, keeping what is known of the drain."""
        self._forget(_CHARGE, charge, max(sd, 2 * _RESOLUTION) ** 2)
        self.charge, self._surprise, self._used, self._batch = charge, 0.0, 0.0, (0.0, 0.0, 0)

    def set_drain(self, lasting: float, doubt: float) -> None:
        """Move the lasting drain, and add to the doubt about it."""
        variance = min(self.covariance[_LASTING][_LASTING] + doubt**2, 4 * self._doubt**2)
        self._forget(_LASTING, lasting - 1.0, variance)
        self.set_charge(self.charge, max(self.covariance[_CHARGE][_CHARGE], 0.0) ** 0.5)

    def begin_sortie(self) -> None:
        """Note a take-off after a recharge."""
        self._redraw(_SORTIE, 1)
        self.legs_begun = 1

    def use(self, modelled: float) -> None:
        """Move on by so much modelled charge."""
        _, lasting, sortie, leg = self.mean
        self.charge -= _possible(1.0 + lasting + sortie + leg) * modelled
        self._used += modelled

    def see(self, reading: float) -> None:
        """Add a reading to the batch."""
        errors, uses, count = self._batch
        self._batch = (errors + reading - self.charge, uses + self._used, count + 1)

    def settle(self, noise: float, wander: float = 0.0) -> None:
        """Learn from the batch, if it is long enough.

        ``wander`` is the variance by which the readings may drift off the charge over a whole
        battery. Where it is large, the filter follows their level and learns nothing from it.
        """
        used, (errors, uses, count) = self._used, self._batch
        if used < _BATCH:
            return
        drain_before = _possible(1.0 + sum(self.mean[_LASTING:]))
        if self.legs_begun:
            self._redraw(_LEG, self.legs_begun)
            self.legs_begun = 0
        cov = self.covariance = [row.copy() for row in self.covariance]
        cov[_CHARGE][_CHARGE] += wander * used
        if count:
            # The errors were taken against the old drain, which a redraw may just have changed.
            error = (errors + (1.0 + sum(self.mean[_LASTING:]) - drain_before) * uses) / count
            self._correct(error, uses / count, noise**2 / count + _RESOLUTION**2)
        charge, *errors_of_power = self.mean
        self.charge = charge - used * _possible(1.0 + sum(errors_of_power))
        self.mean = [self.charge, *errors_of_power]
        shared, variance = self._ahead(used)
        cov = self.covariance
        cov[_CHARGE] = [variance, *shared[_LASTING:]]
        for row, each in zip(cov, cov[_CHARGE], strict=True):
            row[_CHARGE] = each
        cov[_LASTING][_LASTING] += _WANDER**2 * used
        self._used, self._batch = 0.0, (0.0, 0.0, 0)

    def _ahead(self, used: float) -> tuple[list[float], float]:
        """Return how the charge after so much use varies with each state, and its variance."""
        shared = [own - used * (a + b + c) for own, a, b, c in self.covariance]
        return shared, shared[_CHARGE] - used * sum(shared[_LASTING:])

    def _correct(self, error: float, used: float, noise: float) -> None:
        shared, variance = self._ahead(used)
        self._surprise = 0.8 * self._surprise + 0.6 * error / (variance + noise) ** 0.5
        if abs(self._surprise) > _SURPRISE:  # the aircraft or the weather has changed
            self.covariance[_LASTING][_LASTING] += self._doubt**2
            self.covariance[_CHARGE][_CHARGE] += error**2
            self._surprise = 0.0
            shared, variance = self._ahead(used)
        gains = [each / (variance + noise) for each in shared]
        self.mean = [mean + gain * error for mean, gain in zip(self.mean, gains, strict=True)]
        p, q, r, s = shared
        self.covariance = [
            [a - gain * p, b - gain * q, c - gain * r, d - gain * s]
            for (a, b, c, d), gain in zip(self.covariance, gains, strict=True)
        ]

    def _redraw(self, which: int, draws: int) -> None:
        """Learn the spread of an error from the draw that has ended, and forget the draw."""
        misfit, spread = self.misfit if which == _LEG else 0.0, self.spread.copy()
        explained = spread[which] + misfit - self.covariance[which][which]
        if draws == 1 and explained > 0:
            excess = min(self.mean[which] ** 2, 12 * explained) - explained
            spread[which] += excess / _MEMORY[which]
        spread[which] = max(spread[which], self._least[which])
        self.spread = spread
        self._forget(which, 0.0, spread[which] + misfit)

    def _forget(self, which: int, value: float, variance: float) -> None:
        self.mean, cov = self.mean.copy(), [row.copy() for row in self.covariance]
        for other in range(4):
            cov[which][other] = cov[other][which] = 0.0
        self.mean[which], cov[which][which], self.covariance = value, variance, cov


def _possible(drain: float) -> float:
    return 0.25 if drain < 0.25 else 5.0 if drain > 5.0 else drain
