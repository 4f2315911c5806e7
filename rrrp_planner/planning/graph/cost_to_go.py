"""What a recharge leaves behind: the least cost of the sorties that follow it."""

from __future__ import annotations

from dataclasses import dataclass
from typing import NamedTuple

import numpy as np
from scipy.special import ndtr

from rrrp_planner.mission import Mission, Uav
from rrrp_planner.model.timetable import timetable
from rrrp_planner.model.tour import Array
from rrrp_planner.model.ugv_motion import Course, UgvMotion
from rrrp_planner.model.wind import Wind
from rrrp_planner.planning.graph.charging import ChargingPlan
from rrrp_planner.planning.scene import routes_of

DEAD_END = 50.0  # typical recharges: more than any number that a table looks along
EFFORT_STEPS = 256
_DELAYS, _CHARGES, _MOST_STATIONS = 20, 24, 100  # the size of a table
_ALONG_LEG = np.linspace(0.0, 1.0, 5)  # a UGV on call may wait near any of these
Cells = tuple[Array, Array, Array]  # the flat index of a cell, and how far down and across it


@dataclass(frozen=True, kw_only=True)
class Outlook:
    """All that a table is made from, so that a restored Planner makes the same one."""

    time: float
    first_visit: int
    leaves_at: float  # that visit
    batteries: int  # of tour, to look along
    wind: Wind
    pace: float
    endurance: float
    safe_effort: float  # of a sortie, beyond which it is too risky
    spread: float  # of a sortie's effort, as a share of it
    mishap_time: float
    mishap_cost: float
    charging: ChargingPlan
    detour: float  # the effort that a good recharge wastes
    wasted: tuple[float, ...]  # by the best recharge after each visit, if there are too many to try
    recharge_cost: float  # of a typical one
    ugvs: tuple[int, ...]
    courses: tuple[Course, ...]


class _Recharges(NamedTuple):
    """Arrays by station, choice of recharge, and delay so far."""

    effort: Array  # from the station to the pad
    cost: Array
    next_state: Cells


class CostToGo:
    """A backward recursion over the nodes ahead, called stations, for one UAV with pads to itself.

    The state on leaving a station is the delay so far, which fixes where the UGVs are, and the
    charge. Charge is written as the point of the tour, in effort, at which the battery would have
    been at its target. Flying on does not change that, so only recharges interpolate, and errors
    do not pile up.
    """

    def __init__(self, mission: Mission, uav: Uav, outlook: Outlook) -> None:
        self.outlook, self._mission, self._uav = outlook, mission, uav
        self.motion = UgvMotion(routes_of(mission, outlook.ugvs), outlook.courses, outlook.time)
        self._flight = mission.flight(uav, outlook.wind, outlook.pace)
        table = timetable(uav.tour, self._flight)
        first, limit = outlook.first_visit, outlook.endurance
        self._timetable = table
        span = outlook.batteries * limit * float(table.lap.time / table.lap.effort)
        span = max(span, float(table.between(first, first + 2).time))
        self._visits = table.spaced(
            first, span, _MOST_STATIONS, np.array(outlook.wasted) if outlook.wasted else None
        )
        self._flown = table.between(first, self._visits)
        self._charge_step = limit / (_CHARGES - 3)
        self._first_cell = np.floor((self._flown.effort - limit) / self._charge_step) - 1
        cycle = outlook.charging.stay + min(outlook.detour + limit / 20, limit)
        self._delay_step = (outlook.batteries + 1) * 1.2 * cycle / _DELAYS
        # To stay on a pad for good costs less the later it comes, so a UAV goes on while it can.
        self._giving_up = (
            DEAD_END * outlook.recharge_cost * np.linspace(2.0, 1.0, len(self._visits))
        )
        recharges = self._recharges()
        self._values = self._solve(recharges)
        self.recharge_cost = self._measured_cost(recharges)

    def covers(self, visit: int, leaves_at: float) -> bool:
        """Tell whether a UAV that leaves a visit at a time is still near the start of the table."""
        if not self._visits[0] - 1 <= visit < self._visits[-1]:
            return False
        outlook = self.outlook
        flown = self._timetable.between(outlook.first_visit, visit)
        delay = leaves_at - outlook.leaves_at - flown.time
        near = self._delay_step * _DELAYS / (outlook.batteries + 1)
        return bool(
            (flown.effort <= 0.8 * outlook.endurance or visit == outlook.first_visit)
            and abs(delay) <= near
        )

    def after(self, visit: Array, arrival: Array, used: Array) -> Array:
        """Return the cost to come, on reaching visits at ``arrival`` with ``used`` effort."""
        table, outlook = self._timetable, self.outlook
        station = np.minimum(np.searchsorted(self._visits, visit), len(self._visits) - 1)
        due = (
            outlook.leaves_at
            + table.time(visit)
            - table.time(outlook.first_visit)
            - table.holds(visit)
        )
        cells = self._cells(station, arrival - due, self._effort_at(visit) - used)
        return np.minimum(self._blend(self._values.ravel(), *cells), self._giving_up[station])

    def _effort_at(self, visits: Array) -> Array:
        """Return the effort of the tour until it reaches visits."""
        hold = self._flight.hover(self._timetable.holds(visits))
        return np.asarray(
            self._timetable.between(self.outlook.first_visit, visits).effort - hold.effort
        )

    def _cells(self, station: Array, delay: Array, charged_at: Array) -> Cells:
        row = np.minimum(np.maximum(delay / self._delay_step, 0), _DELAYS - 1.001)
        column = charged_at / self._charge_step - self._first_cell[station]
        column = np.minimum(np.maximum(column, 0), _CHARGES - 1.001)
        rows, columns = row.astype(int), column.astype(int)
        return (station * _DELAYS + rows) * _CHARGES + columns, row - rows, column - columns

    def _blend(self, values: Array, cell: Array, down: Array, across: Array) -> Array:
        near = values[cell] * (1 - across) + values[cell + 1] * across
        cell = cell + _CHARGES
        far = values[cell] * (1 - across) + values[cell + 1] * across
        return np.asarray(near + down * (far - near))

    def _penalties(self) -> Array:
        """Return what a sortie costs beyond its delay, by its effort up to a whole battery."""
        outlook, limit = self.outlook, self.outlook.endurance
        effort = np.linspace(0.0, limit, EFFORT_STEPS)
        # Past what is safe, the penalty climbs to a dead end's as the charge runs out.
        unsafe = np.maximum(effort - outlook.safe_effort, 0.0) / (limit - outlook.safe_effort)
        mishap = ndtr((effort + outlook.mishap_time - limit) / (outlook.spread * effort + 1.0))
        return np.asarray(
            (DEAD_END * unsafe**2 + outlook.mishap_cost * mishap) * outlook.recharge_cost
        )

    def _solve(self, recharges: _Recharges) -> Array:
        """Return the value of each state: the better of recharging now and flying on."""
        count, limit, penalties = len(self._visits), self.outlook.endurance, self._penalties()
        used = (
            self._flown.effort[:, None]
            - (self._first_cell[:, None] + np.arange(_CHARGES)) * self._charge_step
        )
        before, out = (
            np.clip(
                np.rint(effort * (EFFORT_STEPS - 1) / limit), -EFFORT_STEPS, EFFORT_STEPS
            ).astype(np.intp)
            for effort in (used, recharges.effort)
        )
        values = np.empty((count, _DELAYS, _CHARGES))
        values[-1] = self.outlook.recharge_cost * used[-1] / limit
        for at in range(count - 2, -1, -1):
            later = self._blend(values.ravel(), *(part[at] for part in recharges.next_state))
            total = penalties.take(out[at][..., None] + before[at], mode="clip")
            total += (recharges.cost[at] + np.minimum(later, self._giving_up[at + 1]))[..., None]
            total.min(axis=0, out=values[at])
            shift = int(self._first_cell[at + 1] - self._first_cell[at])
            if shift < _CHARGES:
                flying_on = values[at][:, shift:]
                np.minimum(flying_on, values[at + 1][:, : _CHARGES - shift], out=flying_on)
        return values.astype(np.float32)

    def _measured_cost(self, recharges: _Recharges) -> float:
        """Return the cost of a battery's worth of tour, by this table."""
        outlook = self.outlook
        measured = float(
            self._values[0, :4, -1].min() / (self._flown.effort[-1] + 1e-9) * outlook.endurance
        )
        # Penalties must not pass for delay, so it is held within what the geometry allows.
        dearest = 2 * min(float(recharges.cost.min(axis=1).mean()), outlook.recharge_cost * 4)
        return max(min(measured, dearest), outlook.charging.fixed)

    def _recharges(self) -> _Recharges:
        mission, flight, tour = self._mission, self._flight, self._uav.tour
        charging = self.outlook.charging
        visits = self._visits[:-1, None, None]
        resume = visits + (self._uav.cover == "nodes")
        here, there = visits % tour.visits_per_cycle, resume % tour.visits_per_cycle
        so_far = np.arange(_DELAYS) * self._delay_step
        leave = self.outlook.leaves_at + self._flown.time[:-1, None, None] + so_far
        pad, height, release, release_height, driven = self._pads(here, there, leave)
        out = flight.landings(tour.places[here], pad, height - tour.heights[here], rough=True)
        back = flight.launches(
            release, tour.places[there], tour.heights[there] - release_height, rough=True
        )
        effort = out.effort + flight.hover(mission.landing_time + mission.takeoff_time).effort
        skipped = self._timetable.legs[here] * float(self._uav.cover == "nodes")
        delay = out.time + back.time - skipped.time
        wasted = effort + back.effort - skipped.effort
        barred = flight.airspace.forbids(pad) | flight.airspace.forbids(release)
        station = np.arange(1, len(self._visits))[:, None, None]
        return _Recharges(
            effort=np.where(barred, self.outlook.endurance, effort),
            cost=np.maximum(delay + (1 + charging.pad_price) * charging.overhead(wasted), 0.0),
            next_state=self._cells(
                station, so_far + delay + driven, self._effort_at(resume) - back.effort
            ),
        )

    def _pads(self, here: Array, there: Array, leave: Array) -> list[Array]:
        """Return the place and height of each recharge's start, those of its end, and its drive."""
        mission, motion, tour = self._mission, self.motion, self._uav.tour
        specs, choices = [mission.ugvs[index] for index in self.outlook.ugvs], []
        if patrols := [n for n, spec in enumerate(specs) if not spec.on_call]:
            ugv = np.array(patrols)[None, :, None]
            rise = motion.height(ugv, leave) - tour.heights[here]
            start = leave + motion.meeting_time(
                ugv, tour.places[here], rise, leave, self._flight, rough=True
            )
            # While a UGV stands for the recharge, no time passes as far as its position goes.
            driven = motion.driven(ugv, self.outlook.charging.stay)
            ends = (
                (motion.place(ugv, time), motion.height(ugv, time))
                for time in (start, start + driven)
            )
            choices.append(np.broadcast_arrays(*(part for end in ends for part in end), driven))
        for roads in dict.fromkeys(mission.roads_of(spec) for spec in specs if spec.on_call):
            under = (
                tour.places[here] + (tour.places[there] - tour.places[here]) * _ALONG_LEG[:, None]
            )
            near = roads.nearest(under if self._uav.cover == "nodes" else under[:, :1])[..., 0]
            place, height = roads.places[near], roads.points[near, 2]
            choices.append(
                np.broadcast_arrays(
                    place, height, place, height, self.outlook.charging.stay + 0 * leave
                )
            )
        return [np.concatenate(parts, axis=1) for parts in zip(*choices, strict=True)]
