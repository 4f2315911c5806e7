"""A short simulated flight, which finds what only the timing of UAVs and UGVs shows."""

from __future__ import annotations

from collections import Counter
from dataclasses import dataclass, replace

from rrrp_planner.mission import Mission, Uav
from rrrp_planner.planning import Action, Plan, Planner, PlanStatus, StepKind
from rrrp_planner.sim.feasibility.dead_ends import leg_name
from rrrp_planner.sim.run import endurance, fly
from rrrp_planner.sim.weather import Weather
from rrrp_planner.sim.world import World

_MOST_UAVS = 12  # a larger fleet's trial takes too long to wait for
_SORTIES = 6.0  # flown by the whole fleet, which takes a few seconds
_ROUNDS = (1.25, 3.0)  # for each UAV: the fewest that say anything, and the most needed
_IDLE_STAYS = 5  # so many on the way to one node, and a UAV is as good as held down
_LONGEST_ROUND = 3600.0  # seconds


@dataclass(frozen=True)
class _Trouble:
    uav: Uav
    visit: int
    time: float
    held: bool = False


def trial_time(mission: Mission) -> float:
    """Return how long a trial lasts, or 0 if the fleet is too large for one."""
    if len(mission.uavs) > _MOST_UAVS:
        return 0.0
    longest = max(
        endurance(uav) + float(mission.charger(uav).seconds(uav.reserve, 1.0))
        for uav in mission.uavs
    )
    rounds = min(max(_SORTIES / len(mission.uavs), _ROUNDS[0]), _ROUNDS[1])
    return rounds * min(longest, _LONGEST_ROUND)


def trial_problem(mission: Mission, duration: float) -> str | None:
    """Fly a trial, and return its first problem with the remedy."""
    if not (trouble := _fly(mission, duration)):
        return None
    uav, leg = trouble.uav, leg_name(trouble.uav, trouble.visit)
    if len(mission.uavs) > 1 and not _fly(replace(mission, uavs=(uav,)), duration):
        return (
            f"too few pads: in a trial {uav.name} found none free in time after "
            f"{trouble.time:.0f} s, though it manages alone. Add landing sites or pads near {leg}, "
            "or fly fewer UAVs"
        )
    what = (
        f"it was held down from {trouble.time:.0f} s on, with no safe sortie for {leg} and beyond"
        if trouble.held
        else f"no UGV was near enough at the right time for {leg}, after {trouble.time:.0f} s"
    )
    calmer = ", wait for less wind" if mission.wind else ""
    return (
        f"{uav.name}: in a trial, {what}. Bring a route or a fixed charger closer{calmer}, or use "
        "a larger battery"
    )


class _Witness:
    """Notes each loss and each unsafe departure, and who is held down with no sortie to come."""

    def __init__(self) -> None:
        self.troubles: list[_Trouble] = []
        self.held: dict[str, _Trouble] = {}
        self.over_budget = False
        self._stays: Counter[tuple[str, int]] = Counter()

    def watch(self, world: World, planner: Planner, plan: Plan | None) -> None:
        for name, aircraft in world.aircraft.items():
            now = _Trouble(aircraft.spec, aircraft.follower.visit, world.time)
            # A UAV that starts too low needs a rescue, which says nothing of the site.
            if aircraft.failed or (plan and aircraft.task.nodes_visited and _unsafe(plan, name)):
                self.troubles.append(now)
            leg = (name, now.visit)
            self._stays[leg] += sum(e.uav == name and e.kind == "docked" for e in world.events)
            if self._stays[leg] >= _IDLE_STAYS:
                self.troubles.append(replace(now, held=True))
            if plan is None:
                continue
            tours = any(step.kind is StepKind.TOUR for step in plan.assignments[name].steps)
            if aircraft.landed and not tours:
                self.held.setdefault(name, replace(now, held=True))
            else:
                self.held.pop(name, None)
            self.over_budget = plan.status is PlanStatus.OVER_BUDGET


def _unsafe(plan: Plan, name: str) -> bool:
    orders = plan.assignments[name]
    risky = 1 - orders.success_probability > plan.risk_tolerance
    return orders.action is Action.RENDEZVOUS and orders.committed and risky


def _fly(mission: Mission, duration: float) -> _Trouble | None:
    # A UGV's battery ends a shift, however good the site is, so it is left to `battery_life`.
    endless = replace(mission, ugvs=tuple(replace(ugv, battery_wh=None) for ugv in mission.ugvs))
    forecast, witness = mission.wind, _Witness()
    weather = Weather((forecast.speed, forecast.from_degrees)) if forecast else None
    fly(endless, "lookahead", duration, watch=witness.watch, weather=weather)
    # The Planner goes over its budget once a hold is more than a wait for a pad or a UGV.
    for_good = list(witness.held.values()) if witness.over_budget else []
    return min([*witness.troubles, *for_good], key=lambda trouble: trouble.time, default=None)
