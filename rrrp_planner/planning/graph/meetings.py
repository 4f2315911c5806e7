"""When and where a UAV can have a pad, from each of its departures."""

from __future__ import annotations

from dataclasses import dataclass

import numpy as np

from rrrp_planner.model.tour import Array
from rrrp_planner.model.ugv_motion import UgvMotion
from rrrp_planner.planning.calendar import Calendar
from rrrp_planner.planning.graph.columns import Columns
from rrrp_planner.planning.graph.departures import NO_REST, Departures, Search, usable_effort
from rrrp_planner.planning.params import LATENCY, TOLERANCE
from rrrp_planner.planning.sortie import Sortie

REST_SLACK = 5.0  # seconds by which a resting UAV takes off early, so that the pad never waits
_START_SPACING = 1 / 16  # of a battery, at most, between the times tried for a UGV that drives


@dataclass(frozen=True)
class Meetings(Columns):
    """A departure, a UGV, and the time and place at which the UAV starts down onto it."""

    start: Array
    row: Array  # of the departures
    ugv: Array
    place: Array
    height: Array
    ugv_early: Array  # seconds by which a UGV on call is there first
    ugv_sd: Array  # of the time at which it gets there


def patrol_meetings(
    sortie: Sortie,
    departures: Departures,
    ugvs: Array,
    motion: UgvMotion,
    calendar: Calendar,
    search: Search,
) -> Meetings:
    """Return the meetings with UGVs that keep to their tours, from when a pad is first free."""
    row, ugv = _nearest(sortie, departures, motion, ugvs)
    place = departures.place[row]
    ready = departures.ready[row]
    rests = departures.spot[row] != NO_REST
    rise = motion.height(ugv, ready) - departures.height[row]
    flying = motion.meeting_time(ugv, place, rise, ready, sortie.flight, rough=True)
    meet = np.maximum(ready + flying + REST_SLACK * rests, search.not_before)
    used = departures.sums[0, row]
    length = claimed_time(
        sortie, ugv, sortie.battery.charge - (used + flying) * sortie.battery.rate
    )
    earliest = calendar.openings(ugv, meet, length)

    anchor = np.array([search.anchors.get(n, 0.0) for n in ugv.tolist()]) if search.anchors else 0.0
    columns = [_grid(earliest, search.pitch, anchor, search.slots)]
    spacing = _START_SPACING * sortie.endurance
    if search.off_grid and search.slots:
        columns.append(earliest[:, None])
    if search.off_grid and search.pitch > 2 * spacing:
        # A little later a UGV may be nearer, or out of a zone.
        drives = sortie.scene.routes.moves[ugv] & (departures.spot[row] < 0)
        columns.append(
            _grid(np.where(drives, earliest, np.inf), 2.0 ** np.floor(np.log2(spacing)), 0.0, 8)
        )
    if search.off_grid:
        columns.append(standing_start(sortie, ugv, meet - REST_SLACK * rests)[:, None])
    starts = np.hstack(columns)
    latest = np.where(rests, np.inf, ready + usable_effort(sortie) - used)
    pair, column = np.nonzero(starts < latest[:, None])
    start, ugv, nothing = starts[pair, column], ugv[pair], np.zeros(len(pair))
    return Meetings(
        start,
        row[pair],
        ugv,
        motion.place(ugv, start),
        motion.height(ugv, start) + nothing,
        nothing,
        nothing,
    )


def standing_start(sortie: Sortie, ugv: Array | int, meet: Array) -> Array:
    """Return the start of the UAV's booking where it would be only a moment late, or infinity."""
    if (booking := sortie.booking) is None:
        return np.full(len(meet), np.inf)
    in_time = (ugv == booking.ugv) & (
        booking.start > meet - (TOLERANCE if sortie.committed else 2 * LATENCY)
    )
    return np.where(in_time, booking.start, np.inf)


def stay_time(sortie: Sortie, ugv: Array, arrival_charge: Array) -> Array:
    """Return the time on a pad that reaches the UAV's target, with landing and take-off."""
    scene = sortie.scene
    charging = scene.slowness[ugv] * sortie.charger.seconds(arrival_charge, sortie.charging.target)
    turnaround = scene.mission.landing_time + scene.mission.takeoff_time
    return np.asarray(turnaround + scene.charging_delay[ugv] + charging)


def claimed_time(sortie: Sortie, ugv: Array, arrival_charge: Array) -> Array:
    """Return for how long a pad must be free. A UAV that is grounded keeps it."""
    return stay_time(sortie, ugv, arrival_charge) + (np.inf if sortie.grounded else 0.0)


def _grid(earliest: Array, pitch: float, anchor: Array | float, count: int) -> Array:
    first = anchor + np.ceil((earliest - anchor) / pitch - 1e-9) * pitch
    return np.asarray(first[:, None] + np.arange(count) * pitch)


def _nearest(
    sortie: Sortie, departures: Departures, motion: UgvMotion, ugvs: Array
) -> tuple[Array, Array]:
    """Return each departure with each of the UGVs nearest to it, and with the one booked."""
    most, chosen = sortie.scene.params.most_ugvs, np.ones((len(departures), len(ugvs)), bool)
    if len(ugvs) > most:
        distance = np.abs(motion.place(ugvs, departures.ready[:, None]) - departures.place[:, None])
        limit = np.partition(distance, most - 1, axis=1)[:, most - 1]
        chosen = (distance <= limit[:, None]) | (
            ugvs == (sortie.booking.ugv if sortie.booking else -1)
        )
    row, column = np.nonzero(chosen)
    return row, ugvs[column]
