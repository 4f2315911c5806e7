"""Where one UAV leaves its tour, which pad it queues for, and whether it rests meanwhile."""

from __future__ import annotations

from typing import NamedTuple

import numpy as np

from rrrp_planner.mission import Mission
from rrrp_planner.model.flight import Legs
from rrrp_planner.model.timetable import timetable
from rrrp_planner.model.tour import Array, Point, flat
from rrrp_planner.model.wind import Wind
from rrrp_planner.sim.queue.line import Line, Pad, Turn
from rrrp_planner.tracking import Phase, Stay, UavState

# "Only just enough" is the expected energy with these margins.
_MARGIN = 1.1
_WIND_SIGMAS = 2.5
_SPARE = 0.02  # of a battery
_SLACK = 30.0  # seconds of hovering by a pad that is late to come free
_EARLY = 5.0  # seconds before its turn at which a UAV that has rested means to arrive
_ROUNDING = 0.005  # of a battery: a Follower ends a stay this far short of its level
_MOST_NODES = 48


class _Exits(NamedTuple):
    """Places at which to leave the tour, one to a row."""

    visits: Array  # the last that is served
    places: Array
    heights: Array
    flown: Legs  # from now until there


class Chooser:
    """Applies the rule to one UAV. Its tables have a row for an exit and a column for a pad."""

    def __init__(self, mission: Mission, state: UavState, wind: Wind, level: float) -> None:
        self.state, self.flight = state, mission.flight(state.uav, wind)
        self._mission, self._level = mission, level
        self._tour, self._charger = state.uav.tour, mission.charger(state.uav)
        self._range = (state.battery.charge - state.uav.reserve - _SPARE) / state.battery.rate

    def turn(self, line: Line, left: Turn | None) -> Turn:
        """Return the best turn. ``left`` is the one that the UAV has already left its tour for."""
        state = self.state
        sites = [left.site] if left and left.site in line.sites else line.sites
        site = min(sites, key=lambda s: self._from_pads(line, s), default=None)
        if state.phase is Phase.RESTING:
            site = state.position_now
        turn = None
        if not left:
            turn = self._best(line, self._nodes(), line.pads, site, from_node=True)
        elif state.phase is not Phase.RESTING and not left.site and left.pad in line.pads:
            turn = self._best(line, self._here(), [left.pad], site, from_node=False)
        if turn and turn.safe:
            return turn
        return self._best(line, self._here(), line.pads, site, from_node=False)

    def stay(self, stay: Stay, line: Line, before: Turn | None) -> Turn:
        """Return the turn of a UAV that is on a pad. One that gets no more charge there leaves."""
        state, mission, now = self.state, self._mission, line.now
        free = [pad for pad, time in line.free_at.items() if pad[0] == stay.ugv and time <= now]
        charge = before.charge if before else self._charge_for(state.position, state.next_visit)
        left = float(self._charger.seconds(state.battery.charge, charge - _ROUNDING))
        if not self._charger.partial:
            left = max(0.0, stay.since + left - now)
        end = now + left + mission.takeoff_time + state.report_interval
        if before and not left:  # it is taking off, so the next in line need wait no longer
            end = max(now, min(end, before.end))
        return Turn(
            chosen_at=now,
            from_node=False,
            resume_visit=state.next_visit,
            depart_time=stay.since,
            origin=state.position,
            site=None,
            rest_until=stay.since,
            pad=(stay.ugv, stay.pad) if stay.pad is not None else [*free, (stay.ugv, 0)][0],
            place=state.position,
            start=stay.since - mission.landing_time,
            end=end,
            charge=0.0 if stay.stalled else charge,
        )

    def _charge_for(self, place: Point, visit: int) -> float:
        """Return the fixed level, or more if that would not last to the next node and back."""
        if not self._charger.partial:
            return self._charger.full
        node, mission, state = self._tour.point(visit), self._mission, self.state
        hovering = 2 * (mission.takeoff_time + mission.landing_time) + _SLACK
        trip = self.flight.launch(place, node) + self.flight.landing(node, place)
        trip += self.flight.hover(hovering + self._tour.hold(visit))
        least = state.uav.reserve + 3 * _SPARE + float(_needed(trip)) * state.battery.rate
        return min(max(self._level, least), self._charger.full)

    def _best(
        self, line: Line, exits: _Exits, pads: list[Pad], site: Point | None, from_node: bool
    ) -> Turn:
        flight, mission, state = self.flight, self._mission, self.state
        ugvs = np.array([ugv for ugv, _ in pads])
        leave, origins = line.now + exits.flown.time[:, None], exits.places[:, None]
        deck = line.motion.height(ugvs, line.now)
        drop = deck - exits.heights[:, None]
        down = state.phase is Phase.RESTING and not from_node
        arrive = leave + down * mission.takeoff_time
        arrive = arrive + line.motion.meeting_time(ugvs, origins, drop, arrive, flight, rough=True)
        start = np.maximum(arrive, [line.free_at[pad] for pad in pads])
        start, places = line.outside_zones(ugvs, start)
        way = flight.landings(origins, places, drop, rough=True)
        way += flight.hover(np.maximum(start - leave - way.time, 0.0))
        rests, hop = np.zeros(start.shape, bool), way
        if site:
            height = flight.airframe.transit_height
            hop = flight.landings(flat(site), places, deck - site[2] - height, rough=True)
            hop += flight.straight_up(height)
            hop += flight.hover(mission.takeoff_time + _EARLY)
            landing = flight.landings(origins, flat(site), site[2] - exits.heights[:, None])
            resting = hop + (landing + flight.hover(mission.landing_time)) * (not down)
            rests = down | ((resting.effort < way.effort) & (resting.time < way.time))
            way = resting * rests + way * ~rests
        spent = exits.flown[:, None] + way + flight.hover(mission.landing_time + _SLACK)
        short = np.maximum(_needed(spent) - self._range, 0.0)
        waste = self._waste(exits, way, places, deck)
        # Each exit goes to the pad in reach that is free soonest, allowing for the way there.
        column = np.lexsort((start + waste, short))[:, 0]
        rows = np.arange(len(column))
        sortie = np.maximum(leave[:, 0] - min(state.took_off_at, line.now), 1.0)
        if state.phase is Phase.RESTING:
            sortie = np.maximum(exits.flown.time, 1.0)
        row = np.lexsort((waste[rows, column] / sortie, short[rows, column]))[0]
        best, visit = (row, column[row]), int(exits.visits[row]) + 1
        pad, begin = pads[best[1]], float(start[best])
        place = line.motion.point(pad[0], begin)
        charge = self._charge_for(place, visit)
        on_arrival = state.battery.charge - spent.effort[best] * state.battery.rate
        stay = float(self._charger.seconds(on_arrival, charge))
        return Turn(
            chosen_at=line.now,
            from_node=from_node,
            resume_visit=visit,
            depart_time=float(leave[row, 0]),
            origin=self._tour.point(visit - 1) if from_node else state.position_now,
            site=site if rests[best] else None,
            rest_until=begin - float(hop.time[best]),
            pad=pad,
            place=place,
            start=begin,
            end=begin + mission.landing_time + stay + mission.takeoff_time,
            charge=charge,
            safe=not short[best],
        )

    def _waste(self, exits: _Exits, way: Legs, places: Array, deck: Array | float) -> Array:
        """Return the seconds of flight that a detour adds, with a stay if its length is fixed."""
        tour, mission = self._tour, self._mission
        index = (exits.visits[:, None] + 1) % tour.visits_per_cycle
        nodes, heights = tour.places[index], tour.heights[index]
        back = self.flight.launches(places, nodes, heights - deck, rough=True)
        skipped = np.abs(nodes - exits.places[:, None]) / self.flight.speed
        fixed = mission.landing_time + mission.takeoff_time
        fixed += 0.0 if self._charger.partial else mission.recharge_time
        return np.asarray(np.maximum(way.effort + back.effort - skipped, 0.0) + fixed)

    def _nodes(self) -> _Exits:
        state, tour, table = self.state, self._tour, timetable(self._tour, self.flight)
        first = state.next_visit
        visits = table.spaced(first, max(self._range, 0.0), _MOST_NODES)
        waits = state.hold_left + (state.phase is Phase.RESTING) * self._mission.takeoff_time
        to_first = self.flight.crossing(state.position_now, tour.point(first))
        if state.phase is Phase.TOURING:
            span, rise = flat(state.position_now), tour.point(first)[2] - state.position_now[2]
            speed = np.array([tour.leg_speed(first, state.uav.speed)])
            to_first = self.flight.legs(np.array([span]), tour.place(first), rise, speed)[0]
        flown = table.between(first, visits) + to_first + self.flight.hover(waits)
        index = visits % tour.visits_per_cycle
        return _Exits(visits, tour.places[index], tour.heights[index], flown)

    def _here(self) -> _Exits:
        here, visit = self.state.position_now, self.state.next_visit - 1
        nothing = self.flight.hover(np.zeros(1))
        return _Exits(np.array([visit]), np.array([flat(here)]), np.array([here[2]]), nothing)

    @staticmethod
    def _from_pads(line: Line, site: Point) -> float:
        return sum(abs(place - flat(site)) for place in line.places)


def _needed(legs: Legs) -> Array:
    return np.asarray(_MARGIN * legs.effort + _WIND_SIGMAS * np.abs(legs.doubt))
