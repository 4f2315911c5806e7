"""What a recharge leaves behind: the least cost of the sorties that follow it."""

from __future__ import annotations

from typing import NamedTuple

import numpy as np

from rrrp_planner.model.tour import Array
from rrrp_planner.planning import tuning
from rrrp_planner.planning.edges.sortie import Sortie

PENALTY_STEPS = 256
Cells = tuple[Array, Array, Array]  # the flat index of a cell, and how far down and across it


class Penalties(NamedTuple):
    """In units of a typical recharge's cost, by effort from none to a whole battery."""

    risk: Array  # for a sortie's risk; the last value is that of a dead end
    halt: Array  # for the flight that it would take if the UGV halted


class _Recharges(NamedTuple):
    """Arrays by station, choice of recharge, and delay so far."""

    effort: Array  # from the station to the pad
    effort_if_halted: Array
    cost: Array
    next_state: Cells


class CostToGo:
    """A backward recursion over the nodes ahead, called stations, for one UAV with pads to itself.

    The state on leaving a station is the delay so far, which fixes where the UGVs are, and the
    charge. Charge is written as the point of the tour, in effort, at which the battery would have
    been at its target. Flying on does not change that, so only recharges interpolate, and errors
    do not pile up.
    """

    def __init__(
        self,
        sortie: Sortie,
        penalties: Penalties,
        shape: tuple[int, int, int],
        recharge_cost: float | None,
    ) -> None:
        """``recharge_cost`` is that of a typical recharge, if an earlier table has measured it."""
        assert sortie.reach
        self.shape, (batteries, self._delays, self._charges) = shape, shape
        self.motion, self.ugvs = sortie.scene.motion, sortie.scene.offered
        self.flight, self.limit = sortie.flight, sortie.endurance
        self._sortie, self._timetable = sortie, sortie.timetable
        table, first = sortie.timetable, sortie.next_visit
        span = batteries * self.limit * float(table.lap.time / table.lap.effort)
        span = max(span, float(table.between(first, first + 2).time))
        self._visits = table.spaced(first, span, tuning.MOST_STATIONS)
        self._flown = sortie.along_tour(self._visits)
        self._charge_step = self.limit / (self._charges - 3)
        self._first_cell = np.floor((self._flown.effort - self.limit) / self._charge_step) - 1
        detour = min(sortie.reach.detour + self.limit * tuning.SMALL_SHARE, self.limit)
        self._delay_step = (batteries + 1) * 1.2 * (sortie.tariff.stay + detour) / self._delays
        self.recharge_cost = recharge_cost or detour + float(sortie.tariff.cost(np.array(detour)))
        recharges = self._recharges()
        # To stay on a pad for good costs less the later it comes, so a UAV goes on while it can.
        dead_end = penalties.risk[-1] * self.recharge_cost
        self._giving_up = dead_end * np.linspace(2.0, 1.0, len(self._visits))
        self._values = self._solve(recharges, penalties)
        self.recharge_cost = self._measured_cost(recharges)

    def covers(self, sortie: Sortie, batteries: float) -> bool:
        """Tell whether the UAV has gone no more than so many batteries into the table."""
        if not self._visits[0] <= sortie.next_visit < self._visits[-1]:
            return False
        flown = self._sortie.along_tour(np.array(sortie.next_visit))
        delay = sortie.begins + sortie.to_next.time - self._sortie.begins - flown.time
        most_delay = batteries * self._delay_step * self._delays / (self.shape[0] + 1)
        advanced = flown.effort - sortie.to_next.effort
        return bool(advanced <= batteries * self.limit and abs(delay) <= most_delay)

    def after(self, visit: Array, arrival: Array, used: Array) -> Array:
        """Return the cost to come, on reaching visits at ``arrival`` with ``used`` effort."""
        station = np.minimum(np.searchsorted(self._visits, visit), len(self._visits) - 1)
        due = self._sortie.due_at(visit)
        cells = self._cells(station, arrival - due, self._effort_at(visit) - used)
        return np.minimum(self._blend(self._values.ravel(), *cells), self._giving_up[station])

    def _effort_at(self, visits: Array) -> Array:
        """Return the effort of the tour until it reaches visits."""
        hold = self.flight.hover(self._timetable.holds(visits))
        return np.asarray(self._sortie.along_tour(visits).effort - hold.effort)

    def _cells(self, station: Array, delay: Array, charged_at: Array) -> Cells:
        row = np.clip(delay / self._delay_step, 0, self._delays - 1.001)
        column = charged_at / self._charge_step - self._first_cell[station]
        column = np.clip(column, 0, self._charges - 1.001)
        rows, columns = row.astype(int), column.astype(int)
        return (
            (station * self._delays + rows) * self._charges + columns,
            row - rows,
            column - columns,
        )

    def _blend(self, values: Array, cell: Array, down: Array, across: Array) -> Array:
        near = values[cell] * (1 - across) + values[cell + 1] * across
        cell = cell + self._charges
        far = values[cell] * (1 - across) + values[cell + 1] * across
        return np.asarray(near + down * (far - near))

    def _steps(self, effort: Array) -> Array:
        """Return efforts as indices into the penalties."""
        steps = np.rint(effort * (PENALTY_STEPS - 1) / self.limit)
        return np.asarray(np.clip(steps, -PENALTY_STEPS, PENALTY_STEPS).astype(np.intp))

    def _solve(self, recharges: _Recharges, penalties: Penalties) -> Array:
        """Return the value of each state: the better of recharging now and flying on."""
        count, charges = len(self._visits), self._charges
        risk, halt = ((part * self.recharge_cost).astype(np.float32) for part in penalties)
        charged_at = (self._first_cell[:, None] + np.arange(charges)) * self._charge_step
        used = self._flown.effort[:, None] - charged_at
        before, out, halted = map(self._steps, (used, recharges.effort, recharges.effort_if_halted))

        values = np.empty((count, self._delays, charges), np.float32)
        values[-1] = self.recharge_cost * used[-1] / self.limit
        for at in range(count - 2, -1, -1):
            later = self._blend(values.ravel(), *(part[at] for part in recharges.next_state))
            total = risk.take(out[at][..., None] + before[at], mode="clip")
            total += halt.take(halted[at][..., None] + before[at], mode="clip")
            total += (recharges.cost[at] + np.minimum(later, self._giving_up[at + 1]))[
                ..., None
            ].astype(np.float32)
            total.min(axis=0, out=values[at])
            shift = int(self._first_cell[at + 1] - self._first_cell[at])
            if shift < charges:
                flying_on = values[at][:, shift:]
                np.minimum(flying_on, values[at + 1][:, : charges - shift], out=flying_on)
        return values

    def _measured_cost(self, recharges: _Recharges) -> float:
        """Return the cost of a battery's worth of tour, by this table."""
        span = self._flown.effort[-1] - self._flown.effort[0] + 1e-9
        measured = float(self._values[0, :4, -1].min() / span * self.limit)
        # Penalties must not pass for delay, so it is held within what the geometry allows.
        dearest = 2 * min(float(recharges.cost.min(axis=1).mean()), self.recharge_cost * 4)
        return max(min(measured, dearest), float(self._sortie.tariff.cost(np.array(0.0))))

    def _recharges(self) -> _Recharges:
        sortie, motion, flight = self._sortie, self.motion, self.flight
        tour, mission = sortie.uav.tour, sortie.scene.mission
        visits = self._visits[:-1, None, None]
        here, there = visits % tour.visits_per_cycle, (visits + 1) % tour.visits_per_cycle
        origin, so_far = tour.places[here], np.arange(self._delays) * self._delay_step
        leave = sortie.begins + self._flown.time[:-1, None, None] + so_far
        ugv = self._nearest_ugvs(origin, leave)
        rise = motion.height(ugv, leave) - tour.heights[here]
        meet = motion.meeting_time(ugv, origin, rise, leave, flight, rough=True)
        halted = flight.transits(origin, motion.place(ugv, leave), rise, rough=True).effort

        waits = len(tuning.TABLE_WAITS)
        flying = np.concatenate([meet + wait * self.limit for wait in tuning.TABLE_WAITS], axis=1)
        ugv, halted = (np.concatenate([part] * waits, axis=1) for part in (ugv, halted))
        start = leave + flying
        pad = motion.place(ugv, start)
        out = flight.transits(origin, pad, motion.height(ugv, start) - tour.heights[here], True)
        # While a UGV stands for the recharge, no time passes as far as its position goes.
        driven = motion.driven(ugv, sortie.tariff.stay)
        release = motion.place(ugv, start + driven)
        rise = tour.heights[there] - motion.height(ugv, start + driven)
        back = flight.transits(release, tour.places[there], rise, rough=True)

        turnaround = flight.hover(mission.landing_time + mission.takeoff_time).effort
        effort = out.effort + flight.hover(np.maximum(flying - out.time, 0.0)).effort + turnaround
        barred = flight.airspace.forbids(pad) | flight.airspace.forbids(release)
        skipped = self._timetable.legs[here]
        delay = flying + back.time - skipped.time
        station = np.arange(1, len(self._visits))[:, None, None]
        charged_at = self._effort_at(visits + 1) - back.effort
        return _Recharges(
            effort=np.where(barred, self.limit, effort),
            effort_if_halted=halted + turnaround,
            cost=np.maximum(delay + sortie.tariff.cost(effort + back.effort - skipped.effort), 0.0),
            next_state=self._cells(station, so_far + delay + driven, charged_at),
        )

    def _nearest_ugvs(self, origin: Array, leave: Array) -> Array:
        """Return the UGVs worth trying, by station, choice and delay so far."""
        ugv = self.ugvs[None, :, None]
        if len(self.ugvs) <= tuning.TABLE_UGVS:
            return np.asarray(ugv)
        stride = 4  # neighbouring delays have the same ones
        distance = np.abs(self.motion.place(ugv, leave[..., stride // 2 :: stride]) - origin)
        nearest = np.argpartition(distance, tuning.TABLE_UGVS, axis=1)[:, : tuning.TABLE_UGVS]
        return np.repeat(self.ugvs[nearest], stride, axis=2)
