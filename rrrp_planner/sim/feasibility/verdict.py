"""All that ``rrrp check`` finds out about a mission."""

from __future__ import annotations

from dataclasses import dataclass, field

from rrrp_planner.mission import Mission
from rrrp_planner.model.wind import CALM, Wind
from rrrp_planner.sim.feasibility.capacity import Round, battery_life, pads_needed, shares
from rrrp_planner.sim.feasibility.dead_ends import WindLimit, dead_end, wind_limit
from rrrp_planner.sim.feasibility.reach import RoundTrips, usable_ugvs
from rrrp_planner.sim.feasibility.trial import trial_problem, trial_time


@dataclass(frozen=True)
class Assessment:
    """``trial_time`` is how long a simulated trial was; 0 if there was none.

    The estimates are None, or empty, where a dead end leaves nothing to estimate.
    """

    problems: list[str]
    pads_needed: float  # at the least, on average, if no UAV is to rest
    trial_time: float = 0.0
    wind_limit: WindLimit | None = None
    time_flying: float | None = None
    time_on_task: float | None = None
    time_on_task_with_another_pad: float | None = None
    pad_use: float | None = None
    ugv_battery_life: dict[str, float] = field(default_factory=dict)

    @property
    def sustainable(self) -> bool:
        """Whether nothing was found against the mission."""
        return not self.problems


def assess(mission: Mission, with_trial: bool = True) -> Assessment:
    """Look for dead ends and pad shortages that no timing could overcome, then fly a trial."""
    ugvs = usable_ugvs(mission)
    if not ugvs:
        return Assessment(
            ["every pad is in a keep-out zone. Move a charger, a route or the zone"], 0.0
        )
    wind = Wind(mission.wind.wind.velocity) if mission.wind else CALM
    reaches = [RoundTrips(mission, uav) for uav in mission.uavs]
    needed, pads = pads_needed(reaches), sum(ugv.pads for ugv in ugvs)
    dead_ends = [text for reach in reaches if (text := dead_end(reach, wind))]
    problems = dead_ends + _shortage(mission, needed, pads)
    limit = None if any(reach.gap(CALM) for reach in reaches) else wind_limit(reaches)
    if dead_ends:
        return Assessment(problems, needed, wind_limit=limit)
    duration = trial_time(mission) if with_trial and not problems else 0.0
    if duration and (problem := trial_problem(mission, duration)):
        problems.append(problem)
    rounds = [Round(reach, wind) for reach in reaches]
    fleet = shares(rounds, pads)
    return Assessment(
        problems,
        needed,
        duration,
        limit,
        time_flying=fleet.flying,
        time_on_task=fleet.on_task,
        time_on_task_with_another_pad=shares(rounds, pads + 1).on_task,
        pad_use=fleet.pads_busy,
        ugv_battery_life={u.name: life for u in ugvs if (life := battery_life(u, fleet, pads))},
    )


def _shortage(mission: Mission, needed: float, pads: int) -> list[str]:
    """Return the problem if the UAVs that no landing site can hold are too many for the pads."""
    uavs, sites = len(mission.uavs), len(mission.landing_sites)
    if needed * (uavs - sites) / uavs <= pads:
        return []
    return [
        f"too few pads: {uavs} UAVs keep at least {needed:.1f} busy, and the mission has {pads}, "
        f"with {sites} landing sites to wait at. Add pads or landing_sites, shorten the recharge "
        "or fly fewer UAVs"
    ]
