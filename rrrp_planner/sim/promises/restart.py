"""A restart is invisible: a restored planner makes the same plans, in any order of vehicles."""

from __future__ import annotations

from collections.abc import Iterator
from dataclasses import replace

from rrrp_planner.planning import Assignment, Plan, StateError
from rrrp_planner.sim.promises.breach import Breach
from rrrp_planner.sim.station import Station

_PLANS = 3  # that are compared
_SAME_TIME = 1.0  # seconds
_SAME_CHANCE = 1e-3


class Restart:
    """From one moment on, runs a restored twin beside the planner and compares their plans."""

    def __init__(self, station: Station, moment: float, reordered: bool) -> None:
        self._station, self._moment, self._reordered = station, moment, reordered
        self._kind = "order_shows" if reordered else "restart_shows"
        self._left = _PLANS
        self._began: float | None = None

    def look(self, time: float) -> Iterator[Breach]:
        """Yield what differs in the plans of the last step."""
        station = self._station
        if self._began is None and time >= self._moment and station.alive:
            self._began, mission = time, station.mission
            if self._reordered:
                mission = replace(mission, uavs=mission.uavs[::-1], ugvs=mission.ugvs[::-1])
            try:
                station.twin = station.restored(mission)
            except StateError:
                yield Breach(self._kind, "", time, "refuses the state file that it has just saved")
        if not (station.twin and station.plan and station.twin_plan):
            return
        difference = next(self._differences(station.plan, station.twin_plan), None)
        station.twin_plan, self._left = None, self._left - 1
        if difference or not self._left:
            station.twin = None
        if difference:
            how = " with the vehicles in reverse order" * self._reordered
            text = f"plans otherwise if it is restored at {self._began:.0f} s{how}: {difference}"
            yield Breach(self._kind, "", time, text)

    def _differences(self, plan: Plan, other: Plan) -> Iterator[str]:
        for name, orders in plan.assignments.items():
            ours, theirs = self._facts(orders), self._facts(other.assignments[name])
            for key, value in ours.items():
                slack = _SAME_CHANCE if key == "success_probability" else _SAME_TIME
                if not _same(value, theirs.get(key), slack):
                    yield f"{key} of {name} is {_shown(theirs.get(key))}, not {_shown(value)}"
        for name, drive in plan.drives.items():
            if not _same(drive.path[-1:], other.drives[name].path[-1:], 1.0):
                yield f"{name} drives to another place"
        if plan.status != other.status:
            yield f"the plan is {other.status.value}, not {plan.status.value}"

    def _facts(self, orders: Assignment) -> dict[str, object]:
        keys = ["action", "ugv", "pad", "depart_node", "rendezvous_time", "release_time"]
        keys += ["rendezvous_position", "success_probability"] + ["id"] * (not self._reordered)
        facts = {key: getattr(orders, key) for key in keys}
        facts["steps"] = " ".join(step.kind.value for step in orders.steps)
        for number, step in enumerate(orders.steps, 1):
            facts[f"the end of step {number}"] = (step.until, *step.path[-1:])
            facts[f"the take-off for step {number}"] = (step.take_off_after, step.take_off_by)
        return facts


def _same(one: object, other: object, slack: float) -> bool:
    if isinstance(one, tuple) and isinstance(other, tuple) and len(one) == len(other):
        return all(_same(a, b, slack) for a, b in zip(one, other, strict=True))
    if isinstance(one, float) and isinstance(other, float):
        return one == other or abs(one - other) <= slack
    return one == other


def _shown(value: object) -> str:
    if isinstance(value, tuple):
        return f"({', '.join(map(_shown, value))})"
    return f"{value:.5g}" if isinstance(value, float) else str(value)
