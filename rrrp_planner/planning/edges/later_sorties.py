"""The risk of a sortie that has not yet been planned, from its length alone."""

from __future__ import annotations

from typing import NamedTuple

import numpy as np

from rrrp_planner.model.battery import Battery
from rrrp_planner.model.risk import Flights
from rrrp_planner.model.tour import Array
from rrrp_planner.planning import tuning
from rrrp_planner.planning.edges.sortie import Sortie


class Prospect(NamedTuple):
    """The risk of sorties, and their seconds of charge to spare."""

    risk: Array
    spare: Array
    sd: Array


def prospect(sortie: Sortie, battery: Battery, effort: Array, doubt: Array) -> Prospect:
    """Return how later sorties of some effort would end, with legs like the tour's."""
    scene, limit = sortie.scene, sortie.endurance
    lap = sortie.timetable.sums(np.array([0]), np.array([sortie.uav.tour.visits_per_cycle]))
    shortest = tuning.SMALL_SHARE * limit
    leg = np.clip(lap[1] / lap[0], shortest, np.maximum(effort, shortest))
    flights = Flights(effort * leg ** np.arange(4)[:, None], np.zeros(len(effort)))
    spare, variance = battery.spare(flights, sortie.uav.reserve)
    # By then there will have been plans, so a UGV is unsure only over the flight to it.
    chase = scene.motion.variance(scene.offered, np.array(scene.now + limit / 4)).mean()
    variance += chase / sortie.flight.speed**2 + sortie.timing_variance(effort) + doubt**2 + 1.0
    return Prospect(battery.risk(flights, spare, variance), spare, np.sqrt(variance))
