"""All that ``rrrp check`` finds out about a mission."""

from __future__ import annotations

from dataclasses import dataclass, field, replace

from rrrp_planner.mission import Mission
from rrrp_planner.model.wind import CALM, Wind
from rrrp_planner.sim.feasibility.capacity import Round, battery_life, pads_needed, shares
from rrrp_planner.sim.feasibility.problems import Problem, WindLimit, problems_of, wind_limit
from rrrp_planner.sim.feasibility.reach import round_trips, routes_of
from rrrp_planner.sim.feasibility.remedies import on_call, remedies
from rrrp_planner.sim.feasibility.trial import Trial, fly_trial, trial_time


@dataclass(frozen=True)
class OnCallGain:
    """The fleet's time on task in a trial as it is, and with ``ugvs`` on call."""

    ugvs: list[str]
    time_on_task: float
    time_on_task_on_call: float | None  # None if the mission is then not sustained


@dataclass(frozen=True)
class Assessment:
    """``trial_time`` is how long a simulated trial was; 0 if there was none.

    ``work_stops_after`` is None if nothing stops the work, or if the problems may never strike.
    The estimates are None, or empty, where a dead end leaves nothing to estimate.
    """

    problems: list[str] = field(default_factory=list)
    pads_needed: float = 0.0  # at the least, on average, if no UAV is to rest
    trial_time: float = 0.0
    wind_limit: WindLimit | None = None
    time_flying: float | None = None
    time_on_task: float | None = None
    time_on_task_with_another_pad: float | None = None
    pad_use: float | None = None
    ugv_battery_life: dict[str, float] = field(default_factory=dict)
    work_stops_after: float | None = None
    remedies: list[str] = field(default_factory=list)
    legs_flown: float | None = None
    on_call_gain: OnCallGain | None = None

    @property
    def sustainable(self) -> bool:
        """Whether nothing was found against the mission."""
        return not self.problems


def judge(mission: Mission, with_trial: bool = True) -> tuple[list[Problem], Trial | None]:
    """Return what stops a mission. A trial can turn a yes into a no, but only by stopping."""
    if problems := problems_of(mission):
        return problems, None
    trial = _trial(mission) if with_trial else None
    return [trial.problem] if trial and trial.problem else [], trial


def assess(mission: Mission, with_trial: bool = True) -> Assessment:
    """Judge a mission, and add the estimates, and the remedies or else the gain on call."""
    problems, trial = judge(mission, with_trial)
    verdict = replace(
        _estimates(mission),
        problems=[problem.text for problem in problems],
        trial_time=trial_time(mission) if trial else 0.0,
    )
    if problems:
        stops_after = _stops_after(mission, problems, verdict.ugv_battery_life)
        # A stop that comes early can be seen, which is better than an estimate.
        early = (stops_after or 0.0) < trial_time(mission) and problems[0].kind != "zone"
        if with_trial and early and not trial and (seen := _trial(mission)) and seen.problem:
            stops_after = seen.problem.stops_after
        cures = remedies(mission, problems, with_trial)
        return replace(verdict, work_stops_after=stops_after, remedies=cures)
    if not trial:
        return verdict
    return replace(verdict, legs_flown=trial.legs_flown, on_call_gain=_gain_on_call(mission, trial))


def _stops_after(
    mission: Mission, problems: list[Problem], lives: dict[str, float]
) -> float | None:
    """Return when the first problem strikes, given how long the UGVs' batteries last."""
    stops = [problem.stops_after for problem in problems if problem.stops_after is not None]
    finite = [lives[ugv.name] for ugv in mission.ugvs if ugv.name in lives and not ugv.depot]
    if finite and problems[0].kind == "ugv_battery":
        stops.append(max(finite))
    return min(stops, default=None)


def _trial(mission: Mission) -> Trial | None:
    return fly_trial(mission, duration) if (duration := trial_time(mission)) else None


def _gain_on_call(mission: Mission, trial: Trial) -> OnCallGain | None:
    called = replace(mission, ugvs=tuple(on_call(mission, ugv) for ugv in mission.ugvs))
    if not (names := [ugv.name for ugv in called.ugvs if ugv not in mission.ugvs]):
        return None
    problems, other = judge(called)
    share = other.time_on_task if other and not problems else None
    return OnCallGain(names, trial.time_on_task, share)


def _estimates(mission: Mission) -> Assessment:
    if not (routes := routes_of(mission)):
        return Assessment()
    ugvs = [route.ugv for route in routes]
    reaches, pads = round_trips(mission, routes), sum(ugv.pads for ugv in ugvs)
    wind = Wind(mission.wind.wind.velocity) if mission.wind else CALM
    limit = None if any(reach.gap(CALM) for reach in reaches) else wind_limit(reaches)
    verdict = Assessment(pads_needed=pads_needed(reaches), wind_limit=limit)
    if any(reach.gap(air) for reach in reaches for air in (CALM, wind)):
        return verdict
    rounds = [Round(reach, wind) for reach in reaches]
    fleet = shares(rounds, pads)
    return replace(
        verdict,
        time_flying=fleet.flying,
        time_on_task=fleet.on_task,
        time_on_task_with_another_pad=shares(rounds, pads + 1).on_task,
        pad_use=fleet.pads_busy,
        ugv_battery_life={u.name: life for u in ugvs if (life := battery_life(u, fleet, pads))},
    )
