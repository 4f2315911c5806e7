"""The baseline: a rule that books each UAV's next recharge as it takes off, and never replans.

It tries every node in reach with every UGV and every place on the roads, 100 m apart. The meeting
starts when both can be there, after that UGV's earlier bookings. It takes the least delay for the
task time gained. It knows no wind, risk or separation, but it sees the simulator's true state.
"""

from __future__ import annotations

import math
from collections.abc import Sequence
from dataclasses import dataclass
from itertools import count

import numpy as np

from rrrp_planner.mission import Mission, Uav, Ugv
from rrrp_planner.model.road_graph import SPACING
from rrrp_planner.model.timetable import timetable
from rrrp_planner.model.tour import flat
from rrrp_planner.planning.plan import Action, Assignment, Drive, Step, StepKind, Stop, StopKind
from rrrp_planner.planning.stations import as_planned
from rrrp_planner.sim.aircraft import Aircraft
from rrrp_planner.sim.power import endurance
from rrrp_planner.sim.run import report_period
from rrrp_planner.sim.score import Outcome, Score
from rrrp_planner.sim.world import World

_PLACES_APART = 100.0  # metres
_CLEARING = 10.0  # seconds after a take-off, before the UGV drives on
_NEVER = 1e9  # seconds


@dataclass(frozen=True)
class Meeting:
    """A recharge at a ``point`` of the roads, after a ``visit`` of the UAV's tour."""

    score: float
    uav: str
    id: int
    ugv: str
    point: int
    visit: int
    depart_time: float
    start: float
    end: float


class DrivingRule:
    """Keeps ``margin`` of a battery in hand, and charges to ``level`` if the charger allows."""

    def __init__(self, mission: Mission, world: World, margin: float, level: float) -> None:
        self._mission, self._stations = as_planned(mission)
        self._world, self._margin, self._level = world, margin, level
        self._meetings: dict[str, Meeting] = {}
        self._ids = count(1)
        self.cornered = False  # it has had to book a meeting that was out of a UAV's reach

    def act(self) -> None:
        """Give orders to each UAV that has just started or taken off, and to its UGV."""
        left = {event.uav for event in self._world.events if event.kind == "recharged"}
        # At the start, the UAV with the least charge must have the first booking.
        for uav in sorted(self._mission.uavs, key=lambda uav: uav.start_charge):
            if uav.name in left or uav.name not in self._meetings:
                last, number = self._meetings.pop(uav.name, None), next(self._ids)
                first = last.visit + (uav.cover == "nodes") if last else 1
                choices = [(self._best(uav, first, ugv, number), ugv) for ugv in self._mission.ugvs]
                meeting, ugv = min(choices, key=lambda choice: choice[0].score)
                self._meetings[uav.name] = meeting
                self.cornered |= meeting.score > _NEVER * (1 + self._margin)
                self._world.deliver(self._assignment(uav, first, ugv, meeting))
                self._world.deliver_drive(self._drive(ugv))

    def _best(self, uav: Uav, first: int, ugv: Ugv, number: int) -> Meeting:
        mission, now, tour = self._mission, self._world.time, uav.tour
        aircraft: Aircraft = self._world.aircraft[uav.name]
        flight, roads, charger = mission.flight(uav), mission.roads_of(ugv), mission.charger(uav)
        table, rate = timetable(tour, flight), (1 - uav.reserve) / endurance(uav)
        visits = table.spaced(first, endurance(uav), 10**6)[:, None]
        resume = visits + (uav.cover == "nodes")
        here, there = visits % tour.visits_per_cycle, resume % tour.visits_per_cycle
        flown = flight.crossing(aircraft.position, tour.point(first)) + table.between(first, visits)
        points = np.arange(0, len(roads.points), round(_PLACES_APART / SPACING))
        places, heights = roads.places[points], roads.points[points, 2]
        out = flight.landings(tour.places[here], places, heights - tour.heights[here])
        back = flight.launches(places, tour.places[there], tour.heights[there] - heights)

        origin, free = int(roads.nearest(flat(self._world.rovers[ugv.name].position))[0]), now
        for earlier in self._booked(ugv):
            origin, free = earlier.point, max(earlier.end, now) + _CLEARING
        arrival = now + flown.time + out.time
        start = np.maximum(arrival, free + roads.metres_from(origin)[points] / ugv.speed)
        hover = flight.hover(start - arrival + mission.landing_time)
        charge = aircraft.charge - (flown.effort + out.effort + hover.effort) * rate
        end = start + mission.landing_time + charger.seconds(charge, self._level)
        end += mission.takeoff_time
        gained = table.time(resume) - table.time(first - (uav.cover == "nodes")) + 1e-9
        delay = end + back.time - (now + flown.time + table.between(visits, resume).time)
        short = uav.reserve + self._margin - charge
        score = np.where(short > 0, _NEVER * (1 + short), np.minimum(delay / gained, _NEVER))
        row, column = best = np.unravel_index(score.argmin(), score.shape)
        return Meeting(
            score=float(score[best]),
            uav=uav.name,
            id=number,
            ugv=ugv.name,
            point=int(points[column]),
            visit=int(visits[row, 0]),
            depart_time=now + float(flown.time[row, 0]),
            start=float(start[best]),
            end=float(end[best]),
        )

    def _booked(self, ugv: Ugv) -> list[Meeting]:
        return [meeting for meeting in self._meetings.values() if meeting.ugv == ugv.name]

    def _assignment(self, uav: Uav, first: int, ugv: Ugv, meeting: Meeting) -> Assignment:
        mission, stations, number = self._mission, self._stations[uav.name], meeting.id
        flight, partial = mission.flight(uav), mission.charger(uav).partial
        pad = mission.roads_of(ugv).point(meeting.point)
        tour = Step(
            kind=StepKind.TOUR,
            id=number,
            first_node=stations.node_ahead(first),
            last_node=stations.node_at(meeting.visit) if uav.cover == "nodes" else -1,
            until=meeting.depart_time,
        )
        fly = Step(
            kind=StepKind.FLY,
            id=number,
            path=tuple(flight.crossing_path(uav.tour.point(meeting.visit), flight.overhead(pad))),
            until=meeting.start - float(flight.descent.time),
        )
        dock = Step(
            kind=StepKind.DOCK,
            id=number,
            ugv=ugv.name,
            pad=0,
            duration=0.0 if partial else mission.recharge_time,
            charge=self._level if partial else 0.0,
        )
        return Assignment(
            id=number,
            uav=uav.name,
            action=Action.RENDEZVOUS,
            ugv=ugv.name,
            pad=0,
            rendezvous_position=pad,
            success_probability=1.0,
            valid_until=_NEVER,
            reason="",
            issued_at=self._world.time,
            steps=(tour, fly, dock, Step(kind=StepKind.TOUR, id=number, until=_NEVER)),
        )

    def _drive(self, ugv: Ugv) -> Drive:
        roads, now = self._mission.roads_of(ugv), self._world.time
        path, stops = [self._world.rovers[ugv.name].position], []
        booked = self._booked(ugv)
        ahead = roads.ahead_of(path[0], 1.0)
        at = min(ahead, key=lambda end: end[1] + roads.metres_from(end[0])[booked[0].point])[0]
        for meeting in booked:
            path += map(roads.point, roads.path(at, meeting.point))
            at = meeting.point
            for kind in (StopKind.LANDING, StopKind.TAKE_OFF):
                stops.append(Stop(kind=kind, id=meeting.id, index=len(path) - 1, uav=meeting.uav))
        times = now + np.cumsum([0.0, *map(math.dist, path, path[1:])]) / ugv.speed
        return Drive(
            ugv=ugv.name,
            issued_at=now,
            path=tuple(path),
            times=tuple(times.tolist()),
            stops=tuple(stops),
            on_pads=tuple(m.uav for m in self._meetings.values() if m.ugv != ugv.name),
        )


def fly_rule(
    mission: Mission, duration: float, seed: Sequence[int], margin: float, level: float
) -> tuple[Outcome, bool]:
    """Fly the rule as `sim.run.fly` flies the Planner. Also tell if its margin lost it a UAV."""
    world, score, step = World(mission, seed), Score(mission), report_period(mission)
    rule = DrivingRule(mission, world, margin, level)
    rule.act()
    while world.time < duration and not world.failed:
        world.advance(min(step, duration - world.time))
        rule.act()
        score.note_step(world, planner_dead=False)
    return score.finish(world), world.failed and not rule.cornered
