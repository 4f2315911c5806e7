"""Turns a gauge's two witnesses into one belief, with an honest doubt."""

from __future__ import annotations

import math
from dataclasses import replace

from rrrp_planner.model.battery import Battery
from rrrp_planner.tracking.energy.drain import FIRST_DOUBT
from rrrp_planner.tracking.energy.gauge import Gauge

# All are standard deviations.
_LATER_DOUBT = 0.02  # of the drain, at most, by the time that a later sortie has to be planned
_CAPACITY_DOUBT = 0.04  # of measured energy that no reading checks
_BLIND_DOUBT = 0.03  # of the drain, while readings are held back
_FULL_DOUBT = 0.0025  # of the charge that a recharge gives


def this_sortie(gauge: Gauge, unread: float = 0.0) -> Battery:
    """Return the belief once so much modelled charge has been used since the last reading."""
    battery = _by_count(gauge) if gauge.bent else _by_reading(gauge)
    spread = battery.drain_variance + battery.leg_variance
    growth = unread * (unread * spread - 2 * battery.covariance)
    return replace(
        battery,
        charge=max(0.0, gauge.charge - battery.drain * unread),
        charge_variance=battery.charge_variance + growth,
        covariance=battery.covariance - unread * battery.drain_variance,
    )


def later_sortie(gauge: Gauge, charge: float, noise: float, is_next: bool = False) -> Battery:
    """Return the belief about a sortie that will start with this charge.

    Nothing more will have been learned by the time that the next one starts.
    """
    doubt = math.inf if is_next else _LATER_DOUBT
    has_watts = gauge.count.has_watts
    source = gauge.metered if has_watts and gauge.bent else gauge.read
    drain = (gauge.metered.lasting if has_watts else 1.0) * gauge.record.factor(has_watts)
    if not gauge.bent:
        drain, variance = max(drain, source.lasting), source.later_variance(doubt)
    elif has_watts:
        variance = source.later_variance(doubt) + _CAPACITY_DOUBT**2
    else:
        variance = source.later_variance(0.0) + FIRST_DOUBT**2
    return replace(
        source.battery(),
        charge=charge,
        drain=drain,
        charge_variance=noise**2 / 10 + _FULL_DOUBT**2,
        drain_variance=variance,
        covariance=0.0,
    )


def _by_reading(gauge: Gauge) -> Battery:
    """Return the belief where the reading checks the count."""
    read, has_watts = gauge.read.battery(), gauge.count.has_watts
    counted = gauge.metered.battery().drain if has_watts else gauge.record.confirmed
    variance = read.drain_variance + (_BLIND_DOUBT**2 if gauge.screen.fault else 0.0)
    battery = replace(read, drain=max(read.drain, counted), drain_variance=variance)
    return _unchecked(gauge, battery, variance**0.5) if gauge.shape.allowance else battery


def _by_count(gauge: Gauge) -> Battery:
    """Return the belief where the reading's slope says nothing."""
    if gauge.count.has_watts:
        battery, doubt = gauge.metered.battery(), _CAPACITY_DOUBT
        drain, own = battery.drain * gauge.record.factor(measured=True), battery.drain_variance
    else:
        battery, doubt = gauge.read.battery(), FIRST_DOUBT
        drain, own = gauge.record.factor(measured=False), gauge.read.later_variance(0.0)
    return _unchecked(gauge, replace(battery, drain=drain, drain_variance=own + doubt**2), doubt)


def _unchecked(gauge: Gauge, battery: Battery, doubt: float) -> Battery:
    """Give a belief the error of the count, which will go on missing what it has missed."""
    count = gauge.count
    missed = doubt * count.modelled + min(doubt, _CAPACITY_DOUBT) * count.measured
    variance = count.start_sd**2 + missed**2
    return replace(battery, charge_variance=variance, covariance=-missed * doubt)
