"""A run told line by line: mishaps, orders that change, landings, take-offs and breaches."""

from __future__ import annotations

import re
from collections.abc import Callable

from rrrp_planner.model.tour import Point
from rrrp_planner.planning import Assignment, Plan, Step, StepKind
from rrrp_planner.sim.run import Run

_EVENTS = {
    "departed": "leaves its tour",
    "docked": "lands on {pad}",
    "recharged": "takes off from {pad}",
    "rested": "lands at a site",
    "set_down": "lands beside the pad",
    "took_off": "takes off from the ground",
    "landed": "lands in a field",
    "ran_out": "is empty, and falls",
}


class Timeline:
    """An onlooker that says what is new. A change in a number alone is not news."""

    def __init__(self, say: Callable[[str], None]) -> None:
        self._say = say
        self._said: dict[tuple[str, str], object] = {}
        self._active: set[tuple[str, str]] = set()
        self._breaches = 0
        self._run: Run | None = None

    def __call__(self, run: Run, plan: Plan | None) -> None:
        """Tell of one step."""
        self._run, world = run, run.world
        self.tell_breaches()
        for name, time in run.station.urged.items():
            self._tell(time, name, "is urged to recharge now", "urged", time)
        if plan:
            self._tell_plan(run, plan)
        for event in sorted(world.events, key=lambda event: event.time):
            what = _EVENTS[event.kind].format(pad=f"{event.ugv}/{event.pad}")
            self._line(
                event.time, event.uav, f"{what} at {_at(event.position)}, {event.charge:.0%}"
            )
        for name, uav in world.aircraft.items():
            doing = uav.follower.activity + ", but does not obey" * uav.defying
            where = f"at {_at(uav.position)}, {uav.charge:.0%}"
            self._tell(world.time, name, f"  is {doing} {where}", "activity", doing)
        active = {(f.name, f.vehicle) for faults in world.active.values() for f in faults}
        for kind, vehicle in sorted(active ^ self._active):
            verb = "begins" if (kind, vehicle) in active else "ends"
            self._line(world.time, vehicle, f"MISHAP {kind} {verb}")
        self._active = active

    def tell_breaches(self) -> None:
        """Tell of the breaches that have been found since the last step."""
        for breach in self._run.referee.breaches[self._breaches :] if self._run else ():
            self._line(breach.time, breach.vehicle, f"BREACH {breach.kind}: {breach}")
            self._breaches += 1

    def _tell_plan(self, run: Run, plan: Plan) -> None:
        time = plan.time
        text = f"{plan.status.value}, {plan.success_probability:.4f}: {plan.reason}".rstrip(": ")
        self._tell(time, "", text, "plan")
        alarms = "; ".join(f"{alarm.vehicle}: {alarm.text}" for alarm in plan.alarms)
        if alarms or ("", "alarms") in self._said:
            self._tell(time, "", f"alarms: {alarms or 'none'}", "alarms")
        for name, status in run.station.planner.status(time).items():
            self._said.setdefault((name, "health"), "ok")
            self._tell(time, name, "; ".join([status.health.value, *status.faults]), "health")
        for name, orders in plan.assignments.items():
            gist = (orders.id, orders.ugv, orders.pad, [step.kind for step in orders.steps])
            self._tell(time, name, _orders(orders), "orders", (gist, _wording(orders.reason)))
        for name, drive in plan.drives.items():
            goal = _at(drive.path[-1]) if drive.path else "nowhere"
            self._tell(time, name, f"drives to {goal}: {drive.reason}", "drive", goal)

    def _tell(self, time: float, who: str, text: str, topic: str, gist: object = None) -> None:
        gist = _wording(text) if gist is None else gist
        if self._said.get((who, topic)) != gist:
            self._said[who, topic] = gist
            self._line(time, who, text)

    def _line(self, time: float, who: str, text: str) -> None:
        self._say(f"{time:6.0f}  {who or 'planner':8} {text}")


def _wording(text: str) -> str:
    return re.sub(r"\b[\d.,]+\b", "", text)


def _at(point: Point) -> str:
    return f"[{', '.join(str(round(value)) for value in point)}]"


def _orders(orders: Assignment) -> str:
    steps = ", ".join(map(_step, orders.steps)) or "no steps"
    chance = f"{orders.success_probability:.4f}"
    return f"told #{orders.id} {orders.action.value} ({chance}, {orders.reason}): {steps}"


def _step(step: Step) -> str:
    words = [step.kind.value]
    if step.kind is StepKind.DOCK:
        words.append(f"{step.ugv}/{step.pad}")
    elif step.last_node >= 0:
        words.append(f"to node {step.last_node}")
    elif step.path and step.kind is not StepKind.TOUR:
        words.append(_at(step.path[-1]))
    times = {"until": step.until, "off after": step.take_off_after, "off by": step.take_off_by}
    return " ".join(words + [f"{key} {time:.0f}" for key, time in times.items() if abs(time) < 1e8])
