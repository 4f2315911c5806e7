"""Pictures of plans, missions and comparisons."""

from __future__ import annotations

import math
import os
from collections import defaultdict
from collections.abc import Iterator, Sequence
from dataclasses import dataclass, field

import numpy as np
from matplotlib.axes import Axes
from matplotlib.figure import Figure

from rrrp_planner.mission import Mission, Uav
from rrrp_planner.model.timetable import timetable
from rrrp_planner.model.tour import Point
from rrrp_planner.planning.plan import Action, Assignment, Plan, Step, StepKind
from rrrp_planner.sim.events import Event
from rrrp_planner.sim.run import heeds_tolerance
from rrrp_planner.sim.site_map import DRIVEN, as_text, colour, draw_site, mark
from rrrp_planner.sim.study import Case, Estimate, Summary, fly_run
from rrrp_planner.sim.world import World

_MARKERS = {"docked": "*", "rested": "v", "set_down": "v", "landed": "X", "ran_out": "X"}
_MOST_PADS_NAMED = 16


@dataclass
class History:
    """What a world did: each UAV's (time, east, north, charge) rows, the wind, and the events.

    ``stays`` holds, for each pad, the [UAV's number, first time, last time] of its visitors.
    ``drives`` holds the (east, north) through which each UGV on call drove.
    """

    samples: dict[str, list[tuple[float, ...]]] = field(default_factory=lambda: defaultdict(list))
    events: list[Event] = field(default_factory=list)
    winds: list[tuple[float, complex]] = field(default_factory=list)
    stays: dict[tuple[str, int], list[list[float]]] = field(default_factory=dict)
    drives: dict[str, list[tuple[float, float]]] = field(default_factory=dict)

    def record(self, world: World) -> None:
        """Note the last step and ``world.events``, which the caller then clears."""
        before = self.winds[-1][0] if self.winds else world.time
        for pad in world.ground.pads:
            self.stays.setdefault((pad.rover.spec.name, pad.index), [])
        for number, (name, aircraft) in enumerate(world.aircraft.items()):
            turns = [(stretch.end, stretch.stop) for stretch in aircraft.body.stretches[:-1]]
            for time, point in (*turns, (world.time, aircraft.position)):
                self.samples[name].append((time, *point[:2], aircraft.charge))
            if aircraft.pad:
                stays = self.stays[aircraft.pad]
                if not stays or stays[-1][::2] != [number, before]:
                    stays.append([number, before, before])
                stays[-1][2] = world.time
        for name, rover in world.on_call.items():
            trail = self.drives.setdefault(name, [rover.trail[0][1][:2]])
            trail += [point[:2] for _, point in rover.trail if point[:2] != trail[-1]]
        self.winds.append((world.time, world.wind))
        self.events.extend(world.events)


def history_of(case: Case) -> History:
    """Fly the first run of a case, and return what happened."""
    history = History()
    fly_run((case, 0), watch=lambda world, planner, plan: history.record(world))
    return history


def draw_mission(mission: Mission, history: History, path: str | os.PathLike[str]) -> None:
    """Draw the routes flown, and over time the charge, the pads and any wind."""
    times, winds = np.array(history.winds).reshape(-1, 2).T
    began, windy = min(times.real, default=0.0), bool(winds.any())
    figure = Figure(figsize=(13, 6.4), constrained_layout=True)
    heights = [3, 1.3, 1][: 2 + windy]
    # Not subfigures, which cannot be annotated in the matplotlib that Humble has.
    grid = figure.add_gridspec(len(heights), 2, width_ratios=[1, 1.1], height_ratios=heights)
    site, rows = figure.add_subplot(grid[:, 0]), [figure.add_subplot(grid[0, 1])]
    for row in range(1, len(heights)):
        rows[-1].tick_params(labelbottom=False)
        rows.append(figure.add_subplot(grid[row, 1], sharex=rows[0]))
    for index, uav in enumerate(mission.uavs):
        time, east, north, charge = np.array(history.samples[uav.name]).reshape(-1, 4).T
        site.plot(east, north, color=colour(index), linewidth=1.1, alpha=0.85)
        rows[0].plot((time - began) / 60, 100 * charge, color=colour(index))
        rows[0].axhline(100 * uav.reserve, color="black", linestyle=":", linewidth=1)
        for event in history.events:
            if event.uav == uav.name and (marker := _MARKERS.get(event.kind)):
                mark(site, event.position[0], event.position[1], marker, colour(index))
                mark(rows[0], (event.time - began) / 60, 100 * event.charge, marker, colour(index))
    for name, trail in history.drives.items():
        east, north = np.array(trail).T
        site.plot(east, north, **DRIVEN)
        site.annotate(as_text(name), trail[-1], (4, -10), textcoords="offset points", fontsize=8)
    rows[0].set(ylabel="state of charge (%)", ylim=(-3, 103), title="Charge (dotted: the reserve)")
    rows[0].grid(alpha=0.25)
    _draw_pads(rows[1], history, "Pads")
    if windy:
        rows[2].plot((times.real - began) / 60, np.abs(winds), color="black", linewidth=0.8)
        rows[2].set(ylabel="wind (m/s)", ylim=(0, 1.1 * np.abs(winds).max()))
    rows[-1].set_xlabel("time (min)")
    draw_site(site, mission, "Routes flown", winds.mean() if windy else 0j, "mean wind")
    figure.savefig(path, dpi=110)


def draw_plan(mission: Mission, plan: Plan, path: str | os.PathLike[str]) -> None:
    """Draw a plan that was made at the start of a mission."""
    figure = Figure(figsize=(7.5, 7.5), constrained_layout=True)
    site = figure.subplots()
    for index, uav in enumerate(mission.uavs):
        orders, shade = plan.assignments[uav.name], colour(index)
        start = uav.start_at or uav.tour.position(uav.start_distance)
        mark(site, start[0], start[1], "X" if orders.action is Action.LAND else "^", shade)
        ways = list(_ways(mission, uav, start, orders))
        for way in ways:
            site.plot([p[0] for p in way], [p[1] for p in way], color=shade, linewidth=2)
        if meeting := next(
            (a for a in (orders, *plan.other_rendezvous) if a.uav == uav.name and a.ugv), None
        ):
            mark(site, *meeting.rendezvous_position[:2], "*", shade)
            node = uav.tour.points[meeting.resume_node]
            if uav.cover == "legs":  # it goes back to where it left
                node = next((way[0] for way in ways if way[0] != start), node)
            back = mission.flight(uav).launch_path(meeting.release_position, node)
            x, y, _ = zip(meeting.rendezvous_position, meeting.release_position, *back, strict=True)
            site.plot(x, y, color=shade, linewidth=2, linestyle=":")
    for drive in plan.drives.values():
        site.plot([p[0] for p in drive.path], [p[1] for p in drive.path], **DRIVEN)
    wind = mission.wind.wind.velocity if mission.wind else 0j
    draw_site(
        site,
        mission,
        "Planned detours (triangles: the UAVs now; dotted: the way back)",
        wind,
        "forecast",
    )
    figure.savefig(path, dpi=110)


def draw_comparison(
    summaries: Sequence[Summary], path: str | os.PathLike[str], histories: Sequence[History] = ()
) -> None:
    """Draw the main metrics with their 95 % intervals, and the pads of one run of each."""
    heights = [1.2 + 0.42 * len(summaries), *(0.7 + 0.15 * min(len(h.stays), 8) for h in histories)]
    figure = Figure(figsize=(12, 0.4 + sum(heights)), constrained_layout=True)
    grid = figure.add_gridspec(len(heights), 3, height_ratios=heights)
    overhead, failures, on_task = (figure.add_subplot(grid[0, column]) for column in range(3))
    for row, summary in enumerate(summaries):
        shade = colour(("lookahead", "paper", summary.policy).index(summary.policy))
        _bar(overhead, row, summary.overhead, 100, shade)
        _bar(failures, row, summary.failures_per_horizon, 1, shade)
        _bar(on_task, row, summary.time_on_task, 100, shade)
        on_task.plot(100 * min(summary.time_on_task_by_uav.values()), row, "wo", mec="black")
        if heeds_tolerance(summary.policy):
            failures.plot([summary.risk_tolerance] * 2, [row - 0.4, row + 0.4], color="red")
    for axes in (overhead, failures, on_task):
        axes.set(yticks=[], ylim=(len(summaries) - 0.5, -0.5))
    overhead.set(yticks=range(len(summaries)), yticklabels=[s.label for s in summaries])
    overhead.set_xlabel("overhead (%)")
    failures.set_xlabel("failures per horizon (red: the tolerance)")
    on_task.set_xlabel("time on task (%; dot: the least for a UAV)")
    longest = max((history.winds[-1][0] for history in histories), default=0.0)
    for row, (summary, history) in enumerate(zip(summaries, histories, strict=False), 1):
        axes = figure.add_subplot(grid[row, :], xlim=(0, longest / 60))
        _draw_pads(axes, history, f"Pads in the first run of {summary.label}; a colour is a UAV")
        axes.set_xlabel("time (min)" if row == len(histories) else "")
    figure.savefig(path, dpi=110)


def _ways(mission: Mission, uav: Uav, start: Point, orders: Assignment) -> Iterator[list[Point]]:
    """Yield each step's path, from where the step before it ends."""
    here = start
    for step in orders.steps:
        if step.kind is StepKind.DOCK:
            here = orders.release_position
        elif step.path:
            yield [here, *step.path]
            here = step.path[-1]
        if step.last_node >= 0:
            here = uav.tour.points[step.last_node]
        elif step.kind is StepKind.TOUR and math.isfinite(step.until):
            here = _end_of(mission, uav, start, step)


def _end_of(mission: Mission, uav: Uav, start: Point, step: Step) -> Point:
    """Return where a first stretch of tour ends, if it ends at a time and not at a node."""
    tour, flight = uav.tour, mission.flight(uav)
    times = timetable(tour, flight).time(np.arange(len(tour.marks)))
    began = np.interp(uav.start_distance, tour.marks, times)
    if uav.start_at:
        launch = flight.launch(start, tour.points[step.first_node]).time + mission.takeoff_time
        began = times[step.first_node] - launch - max(step.take_off_after, 0.0)
    return tour.position(float(np.interp((began + step.until) % times[-1], times, tour.marks)))


def _draw_pads(axes: Axes, history: History, title: str) -> None:
    began = history.winds[0][0] if history.winds else 0.0
    for row, stays in enumerate(history.stays.values()):
        spans = [((first - began) / 60, (last - first) / 60) for _, first, last in stays]
        shades = [colour(int(number)) for number, _, _ in stays]
        axes.broken_barh(spans, (row - 0.35, 0.7), facecolors=shades)
    names = [as_text(f"{ugv}/{pad}") for ugv, pad in history.stays]
    if len(names) <= _MOST_PADS_NAMED:
        axes.set(yticks=range(len(names)), yticklabels=names)
    axes.set_ylim(max(len(names), 1) - 0.5, -0.5)
    axes.set_title(title, fontsize=10)


def _bar(axes: Axes, row: int, estimate: Estimate, scale: float, shade: str) -> None:
    axes.barh(row, scale * (estimate.value or 0.0), height=0.6, color=shade)
    if estimate.low is not None and estimate.high is not None:
        axes.plot([scale * estimate.low, scale * estimate.high], [row, row], "|-", color="black")
