"""The queueing rule, behind the part of the Planner's interface that a simulation uses."""

from __future__ import annotations

import math
from dataclasses import replace
from itertools import count

from rrrp_planner.mission import Mission
from rrrp_planner.model.tour import flat
from rrrp_planner.model.ugv_motion import Routes
from rrrp_planner.planning.plan import Action, Assignment, Plan, PlanStatus, Step, StepKind
from rrrp_planner.sim.queue.choice import Chooser
from rrrp_planner.sim.queue.line import Line, Turn
from rrrp_planner.tracking import Detour, Phase, Tracker, UavState

_LEAD = 20.0  # seconds before a departure, a take-off or a landing at which to look again
_LAUNCH_GAP = 15.0  # seconds between UAVs that start on the ground
_ABOVE = 4.0  # metres over a pad from which a UAV docks


class QueuePlanner(Tracker):
    """Sends a UAV to queue when its charge is only just enough, and charges it to ``level``.

    It sees what the Planner sees. It states no risk: a chance is 1 if its margins hold, or else 0.
    """

    recalled = False

    def __init__(self, mission: Mission, level: float, first_id: int = 1) -> None:
        super().__init__(mission)
        self.mission, self._level = mission, level
        facts = ((ugv.tour, ugv.speed, ugv.stops_to_charge) for ugv in mission.ugvs)
        self._routes = Routes(*zip(*facts, strict=True))
        self._new_ids = count(first_id)
        self._ids: dict[str, int] = {}
        self._turns: dict[str, Turn] = {}
        self._first_plan = self._review_at = math.inf

    def due(self, time: float) -> bool:
        """Tell whether to plan now."""
        if self._first_plan == math.inf:
            return self.has_heard_fleet(time)
        return time >= self._review_at or bool(self.events(time))

    def plan(self, time: float) -> Plan:
        """Put every UAV in the line, in the order in which they leave their tours."""
        fleet, settings = self.snapshot(time), self.mission.planner
        self._first_plan = min(self._first_plan, time)
        line, orders = Line(self.mission, self._routes, fleet), {}
        for state in fleet.uavs:
            name = state.uav.name
            if name not in self._ids or state.finished_id == self._ids[name]:
                self._ids[name] = next(self._new_ids)
                self._turns.pop(name, None)
            if state.phase is Phase.RESTING:
                line.keep_site(state.position)
        for state in sorted(fleet.uavs, key=self._rank):
            name = state.uav.name
            if state.time == -math.inf:
                orders[name] = self._assignment(name, time, None, ())
                continue
            chooser = Chooser(self.mission, state, fleet.wind, self._level)
            turn = self._turns[name] = self._turn(chooser, line)
            orders[name] = self._assignment(name, time, turn, self._steps(chooser, turn, line))
            line.book(turn, state.uav.tour.point(turn.resume_visit))
        stops = {ugv.name: s for ugv, s in zip(self.mission.ugvs, line.stops, strict=True)}
        self.tell(time, {name: self._errand(name) for name in self._turns}, stops)
        moments = (m for t in self._turns.values() for m in (t.depart_time, t.rest_until, t.start))
        soon = (moment - _LEAD for moment in moments if moment > time)
        self._review_at = min([time + settings.replan_period, *soon])
        safe = all(turn.safe for turn in self._turns.values())
        return Plan(
            time=time,
            assignments={uav.name: orders[uav.name] for uav in self.mission.uavs},
            success_probability=float(safe),
            risk_tolerance=settings.risk_tolerance,
            status=PlanStatus.FEASIBLE if safe else PlanStatus.OVER_BUDGET,
            reason="",
            solve_time=0.0,
        )

    def _left_for(self, state: UavState) -> Turn | None:
        name = state.uav.name
        return self._turns.get(name) if state.detour_id == self._ids[name] else None

    def _rank(self, state: UavState) -> tuple[int, float]:
        """Those on a pad come first, then those flying to one, and then the rest as they leave."""
        turn, left = self._turns.get(state.uav.name), self._left_for(state)
        if state.stay:
            return 0, 0.0
        if left and not left.site:
            return 1, left.start
        return 2 if left else 3, turn.depart_time if turn else math.inf

    def _turn(self, chooser: Chooser, line: Line) -> Turn:
        state, left = chooser.state, self._left_for(chooser.state)
        if state.stay:
            return chooser.stay(state.stay, line, left)
        before = self._turns.get(state.uav.name)
        if before and before.stands(line, self.mission.planner.replan_period + _LEAD):
            return before.put_off(line)
        if left is None:
            return chooser.turn(line, None)
        if state.phase is not Phase.RESTING and line.now >= left.rest_until:
            left = replace(left, site=None)
        at_pad = state.phase is Phase.WAITING and line.now >= left.start
        if at_pad and line.free_at[left.pad] <= line.now:  # it is coming down, so change nothing
            return replace(left, end=max(left.end, line.now + _LEAD))
        return replace(chooser.turn(line, left), depart_time=left.depart_time)

    def _steps(self, chooser: Chooser, turn: Turn, line: Line) -> tuple[Step, ...]:
        state, mission, flight = chooser.state, self.mission, chooser.flight
        number, tour, origin = self._ids[state.uav.name], state.uav.tour, turn.origin
        steps, first_node = [], tour.node(state.next_visit)
        if turn.from_node:
            launch = self._first_plan + _LAUNCH_GAP * mission.uavs.index(state.uav)
            steps.append(
                Step(kind=StepKind.TOUR, id=number, first_node=first_node, take_off_after=launch,
                     last_node=tour.node(turn.resume_visit - 1), until=turn.depart_time)
            )  # fmt: skip
        if turn.site and (turn.from_node or state.phase is not Phase.RESTING):
            way = (*flight.crossing_path(origin, flight.overhead(turn.site)), turn.site)
            origin = turn.site
            steps.append(Step(kind=StepKind.LAND, id=number, path=way))
        if not state.stay:
            x, y, z = self._waiting_place(turn, line)
            top = (x, y, max(z, flight.overhead(turn.place)[2]))
            down = turn.site or (state.phase is Phase.RESTING and not turn.from_node)
            there = (flight.launch_path if down else flight.crossing_path)(origin, top)
            way = (*there[:-1], *dict.fromkeys([top, (x, y, z)]))
            after = turn.rest_until if turn.site else -math.inf
            steps.append(
                Step(kind=StepKind.FLY, id=number, path=way, until=turn.start, take_off_after=after)
            )
        swap, ugv = not mission.charger(state.uav).partial, mission.ugvs[turn.pad[0]].name
        return (
            *steps,
            Step(kind=StepKind.DOCK, id=number, ugv=ugv, pad=turn.pad[1], charge=turn.charge,
                 duration=swap * mission.recharge_time),
            Step(kind=StepKind.TOUR, id=number, first_node=tour.node(turn.resume_visit),
                 until=turn.end + mission.planner.horizon),
        )  # fmt: skip

    def _waiting_place(self, turn: Turn, line: Line) -> tuple[float, float, float]:
        """Return the point over the pad or, behind another UAV, one out of its way."""
        place = flat(turn.place)
        if turn.pad in line.last and line.free_at[turn.pad] > turn.start - _LEAD:
            onward = flat(line.last[turn.pad]) - place or 1
            aside = 1.5j * self.mission.separation * onward / abs(onward)
            place += -aside if self.mission.airspace.crowds(place + aside) else aside
        return (place.real, place.imag, turn.place[2] + _ABOVE)

    def _errand(self, name: str) -> Detour:
        turn = self._turns[name]
        return Detour(
            id=self._ids[name],
            from_node=turn.from_node,
            resume_visit=turn.resume_visit,
            depart_time=turn.depart_time,
            site=turn.site,
            rest_until=turn.rest_until,
            ugv=turn.pad[0],
            pad=turn.pad[1],
            position=turn.place,
            start=turn.start,
            end=turn.end,
            charge=turn.charge,
        )

    def _assignment(
        self, name: str, time: float, turn: Turn | None, steps: tuple[Step, ...]
    ) -> Assignment:
        """Return the steps, and of the other fields those that a UGV's schedule needs."""
        unheard = Assignment(
            id=self._ids[name],
            uav=name,
            action=Action.CONTINUE,
            success_probability=0.0,
            valid_until=time,
            reason="queue",
            issued_at=time,
        )
        if turn is None:
            return unheard
        return replace(
            unheard,
            action=Action.RENDEZVOUS,
            ugv=self.mission.ugvs[turn.pad[0]].name,
            pad=turn.pad[1],
            depart_time=turn.depart_time,
            rendezvous_position=turn.place,
            rendezvous_time=turn.start,
            release_position=turn.place,
            release_time=turn.end,
            resume_node=steps[-1].first_node,
            success_probability=float(turn.safe),
            valid_until=turn.end,
            steps=steps,
        )
