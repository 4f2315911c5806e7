"""Plans on the caller's clock, which differs from the Planner's once it has jumped back."""

from __future__ import annotations

from dataclasses import replace
from typing import Any

from rrrp_planner.planning.plan import Action, Assignment, Drive, Plan


def on_callers_clock(plan: Plan, offset: float) -> Plan:
    """Return a plan with all of its times but `Plan.time` made earlier by ``offset``."""
    if offset == 0.0:
        return plan
    return replace(
        plan,
        assignments={name: _assignment(a, offset) for name, a in plan.assignments.items()},
        other_rendezvous=tuple(_assignment(a, offset) for a in plan.other_rendezvous),
        reservations=tuple(_earlier(r, offset, "start", "end") for r in plan.reservations),
        drives={name: _drive(drive, offset) for name, drive in plan.drives.items()},
    )


def _assignment(orders: Assignment, offset: float) -> Any:
    if orders.action is Action.RENDEZVOUS:
        orders = _earlier(orders, offset, "depart_time", "rendezvous_time", "release_time")
    times = ("until", "take_off_after", "take_off_by", "vacate_at")
    return replace(
        _earlier(orders, offset, "valid_until", "issued_at"),
        steps=tuple(_earlier(step, offset, *times) for step in orders.steps),
        expected_charge=tuple((time - offset, charge) for time, charge in orders.expected_charge),
    )


def _drive(drive: Drive, offset: float) -> Any:
    return replace(
        _earlier(drive, offset, "issued_at"),
        times=tuple(time - offset for time in drive.times),
        stops=tuple(_earlier(stop, offset, "until", "give_up_at") for stop in drive.stops),
    )


def _earlier(record: Any, offset: float, *times: str) -> Any:
    return replace(record, **{name: getattr(record, name) - offset for name in times})
