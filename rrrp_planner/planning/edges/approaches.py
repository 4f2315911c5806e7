"""The chance that a UAV reaches a pad."""

from __future__ import annotations

from dataclasses import dataclass

import numpy as np

from rrrp_planner.model.risk import leg_sums
from rrrp_planner.model.tour import Array
from rrrp_planner.model.ugv_motion import UgvMotion
from rrrp_planner.planning import tuning
from rrrp_planner.planning.edges.columns import Columns
from rrrp_planner.planning.edges.departures import NO_REST, rescue_floor
from rrrp_planner.planning.edges.meetings import Meetings
from rrrp_planner.planning.edges.sortie import Sortie


@dataclass(frozen=True)
class Approaches(Columns):
    """The last part of each flight to a pad, and the battery at its end."""

    sets_out: Array  # when the UAV leaves its departure's place
    effort: Array  # from there, with the wait and the landing
    charge: Array  # mean, on touching down
    spare: Array  # the same, in seconds of cruising above the reserve
    spare_sd: Array
    risk: Array  # of reaching the reserve first
    last_risk: Array  # of reaching the autopilot's floor; the same as ``risk`` unless asked for
    further_if_halted: Array  # extra effort if the UGV halts as the UAV sets out
    in_time: Array


def price_approaches(
    sortie: Sortie, meetings: Meetings, motion: UgvMotion, rescues: bool = False
) -> Approaches:
    """Return the approach of each meeting. With ``rescues``, also price using the reserve."""
    flight, battery, reserve = sortie.flight, sortie.battery, sortie.uav.reserve
    departure, ugv, start = meetings.departure, meetings.ugv, meetings.start
    rise = motion.height(ugv, start) - departure.height
    out = flight.transits(departure.place, motion.place(ugv, start), rise)
    early = start - departure.ready - out.time
    rests = departure.site != NO_REST
    waiting = np.clip(early, 0.0, np.where(rests, tuning.REST_SLACK, np.inf))
    sets_out = np.where(rests, start - out.time - waiting, departure.ready)
    hovering = waiting + sortie.scene.mission.landing_time
    hover = flight.hover(hovering)

    # A UGV that is not where it was expected costs a chase, whichever side it is on.
    chase_variance = motion.variance(ugv, start) / flight.speed**2
    chase = np.sqrt(chase_variance) / 2 + tuning.LATENCY
    sums = departure.sums + leg_sums(out.effort) + leg_sums(chase)
    flights = sortie.flights(sums, departure.hovering + hovering)
    spare, variance = battery.spare(flights, reserve)
    variance += chase_variance + tuning.LATENCY**2
    variance += sortie.timing_variance(departure.airborne + out.time + waiting)
    variance += np.abs(departure.doubt + out.doubt + hover.doubt) ** 2
    variance += (tuning.UNSTEADY_AIR * flight.wind.speed * sums[0]) ** 2
    sd = np.sqrt(variance)

    def further(place: Array) -> Array:
        instead = flight.transits(departure.place, place, rise, rough=True).effort
        return np.asarray(instead - out.effort - flight.hover(waiting).effort)

    def risk_given(seconds: Array) -> Array:
        risk = battery.risk(flights, seconds, variance)
        if halted := motion.halted(ugv, start):
            chance, place = halted
            risk_if_halted = battery.risk(flights, seconds - further(place), variance)
            risk = risk + chance * (risk_if_halted - risk)
        return risk

    risk = last_risk = risk_given(spare)
    floor = rescue_floor(sortie)
    if rescues and floor < reserve:
        last_risk = risk_given(spare + (reserve - floor) / battery.rate)
    return Approaches(
        sets_out=sets_out,
        effort=out.effort + hover.effort,
        charge=reserve + spare * battery.rate,
        spare=spare,
        spare_sd=sd,
        risk=risk,
        last_risk=last_risk,
        further_if_halted=further(motion.place(ugv, sets_out)),
        in_time=early > -tuning.TIMING_TOLERANCE,
    )
