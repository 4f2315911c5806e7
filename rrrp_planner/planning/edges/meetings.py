"""When a UAV can have a pad, from each of its departures."""

from __future__ import annotations

from dataclasses import dataclass

import numpy as np

from rrrp_planner.model.tour import Array
from rrrp_planner.model.ugv_motion import UgvMotion
from rrrp_planner.planning import tuning
from rrrp_planner.planning.bookings.calendar import Calendar
from rrrp_planner.planning.edges.columns import Columns
from rrrp_planner.planning.edges.departures import NO_REST, Departures, Search, usable_effort
from rrrp_planner.planning.edges.sortie import Sortie


@dataclass(frozen=True)
class Meetings(Columns):
    """A departure, a UGV, and the time at which the UAV starts down onto it."""

    start: Array
    ugv: Array
    departure: Departures


def find_meetings(
    sortie: Sortie, departures: Departures, motion: UgvMotion, calendar: Calendar, search: Search
) -> Meetings:
    """Return the meetings that the UAV can be in time for, from when a pad is first free."""
    row, ugv = _pairs(sortie, departures, motion, search.ugvs)
    pairs = departures.take(row)
    rests = pairs.site != NO_REST
    rise = motion.height(ugv, pairs.ready) - pairs.height
    flying = motion.meeting_time(ugv, pairs.place, rise, pairs.ready, sortie.flight, rough=True)
    meet = pairs.ready + flying + tuning.REST_SLACK * rests
    arrival = sortie.battery.charge - (pairs.sums[0] + flying) * sortie.battery.rate
    earliest = calendar.openings(ugv, meet, least_stay(sortie, ugv, arrival)).start

    starts = np.hstack(_start_times(sortie, calendar, search, pairs, ugv, meet, earliest))
    latest = np.where(rests, np.inf, pairs.ready + usable_effort(sortie) - pairs.sums[0])
    pair, column = np.nonzero(starts < latest[:, None])
    return Meetings(starts[pair, column], ugv[pair], pairs.take(pair))


def full_stay(sortie: Sortie, ugv: Array, arrival_charge: Array) -> Array:
    """Return the time on a pad that reaches the UAV's target, with landing and take-off."""
    mission = sortie.scene.mission
    charging = sortie.charger.seconds(arrival_charge, sortie.tariff.target)
    return np.asarray(
        mission.landing_time + sortie.scene.slowness[ugv] * charging + mission.takeoff_time
    )


def least_stay(sortie: Sortie, ugv: Array, arrival_charge: Array) -> Array:
    """Return the shortest time on a pad that is worth booking."""
    stay = full_stay(sortie, ugv, arrival_charge)
    if sortie.scene.recalled:
        return np.full(len(stay), np.inf)
    mission = sortie.scene.mission
    cut = (1 - tuning.SHORTEST_STAY) * (stay - mission.landing_time - mission.takeoff_time)
    return stay - cut if sortie.charger.partial else stay


def _pairs(
    sortie: Sortie, departures: Departures, motion: UgvMotion, ugvs: Array
) -> tuple[Array, Array]:
    """Return each departure with each of the UGVs nearest to it."""
    chosen = np.ones((len(departures), len(ugvs)), bool)
    if len(ugvs) > tuning.MOST_UGVS:
        distance = np.abs(motion.place(ugvs, departures.ready[:, None]) - departures.place[:, None])
        limit = np.partition(distance, tuning.MOST_UGVS - 1, axis=1)[:, tuning.MOST_UGVS - 1]
        chosen = (distance <= limit[:, None]) | (
            ugvs == (sortie.booking.ugv if sortie.booking else -1)
        )
    row, column = np.nonzero(chosen)
    return row, ugvs[column]


def _start_times(
    sortie: Sortie,
    calendar: Calendar,
    search: Search,
    pairs: Departures,
    ugv: Array,
    meet: Array,
    earliest: Array,
) -> list[Array]:
    """Return columns of start times, with a row for each pair. Infinity is no start."""

    def grid(pitch: float, wanted: Array | bool = True) -> Array:
        first = np.where(wanted, np.ceil(earliest / pitch - 1e-9), np.inf)
        return np.asarray((first[:, None] + np.arange(search.slots)) * pitch)

    if not search.off_grid:
        return [grid(calendar.pitch)]
    columns = [earliest[:, None]]
    if not sortie.tariff.pad_price:  # or else the UAVs queue, and slots mean nothing
        columns.append(grid(calendar.pitch))
    spacing = tuning.START_SPACING * sortie.endurance
    if sortie.tariff.pad_price or calendar.pitch > 2 * spacing:
        # A little later a UGV may be nearer, or out of a zone.
        drives = sortie.scene.routes.moves[ugv] & (pairs.site < 0)
        columns.append(grid(2.0 ** np.floor(np.log2(spacing)), drives))
    if booking := sortie.booking:
        # The standing start stays on offer while the UAV would be only a moment late for it.
        standing = (ugv == booking.ugv) & (booking.start >= meet - 2 * tuning.LATENCY)
        columns.append(np.where(standing, booking.start, np.inf)[:, None])
    return columns
