"""Assignments, plans and the wind in a line, for logs and diagnostics."""

from __future__ import annotations

from collections.abc import Iterable

from rrrp_planner.mission import Vehicle
from rrrp_planner.model.wind import Wind
from rrrp_planner.planning.plan import Action, Assignment, Plan, StepKind


def describe_assignment(orders: Assignment, now: float) -> str:
    """Return what a UAV is told to do, with times counted from now."""
    if orders.action is not Action.RENDEZVOUS:
        return f"{orders.action} ({orders.reason})"
    meeting = f"meet {orders.ugv} in {max(0.0, orders.rendezvous_time - now):.0f} s"
    kinds = [step.kind for step in orders.steps]
    if kinds[:1] == [StepKind.DOCK] and orders.rendezvous_time <= now:
        return f"stay on {orders.ugv} ({orders.reason})"
    leave = "leave now" if orders.depart_node < 0 else f"leave at point {orders.depart_node}"
    if kinds[:1] == [StepKind.LAND]:
        leave = "take off"
    elif StepKind.LAND in kinds:
        leave += ", rest"
    return (
        f"{leave}, {meeting} "
        f"(delay {orders.detour_time:.0f} s, risk {1.0 - orders.success_probability:.2%})"
    )


def describe_plan(plan: Plan) -> str:
    """Return a plan's status and risk."""
    risk = f"risk {1.0 - plan.success_probability:.2%} of {plan.risk_tolerance:.2%} allowed"
    return f"{plan.status}, {risk}" + (f": {plan.reason}" if plan.reason else "")


def describe_wind(wind: Wind) -> str:
    """Return the wind as a forecast gives it."""
    bearing = f" from {round(wind.from_degrees) % 360} degrees" if wind.speed else ""
    return f"{wind.speed:.1f} m/s{bearing}, give or take {wind.sd:.1f}"


def no_such(kind: str, name: str, vehicles: Iterable[Vehicle]) -> str:
    """Return the complaint about a mistyped name, with the right ones."""
    return f"there is no {kind} {name!r}; the mission has {', '.join(v.name for v in vehicles)}"
