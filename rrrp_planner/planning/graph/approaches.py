"""The chance that a UAV reaches a pad."""

from __future__ import annotations

from dataclasses import dataclass

import numpy as np

from rrrp_planner.model.risk import leg_sums
from rrrp_planner.model.tour import Array
from rrrp_planner.model.ugv_motion import UgvMotion
from rrrp_planner.planning.booking import outlasts
from rrrp_planner.planning.calendar import Calendar
from rrrp_planner.planning.deadlines import landing_leeway
from rrrp_planner.planning.graph.columns import Columns
from rrrp_planner.planning.graph.departures import AT_ONCE, NO_REST, Departures
from rrrp_planner.planning.graph.meetings import REST_SLACK, Meetings
from rrrp_planner.planning.itinerary import Manoeuvre
from rrrp_planner.planning.params import LATENCY, TOLERANCE
from rrrp_planner.planning.sortie import Sortie

UNSTEADY_AIR = 0.003  # of a flight's energy, for each m/s of wind: gusts, on any heading


@dataclass(frozen=True)
class Approaches(Columns):
    """The last part of each flight to a pad, and the battery at its end."""

    sets_out: Array  # when the UAV leaves its departure's place
    effort: Array  # from there, with the wait and the landing
    airborne: Array  # seconds, of the whole flight
    charge: Array  # mean, on touching down
    spare: Array  # the same, in seconds of cruising above the reserve
    spare_sd: Array
    risk: Array  # of reaching the reserve first
    last_risk: Array  # of reaching the autopilot's floor; the same as ``risk`` unless asked for
    in_time: Array


def price_approaches(
    sortie: Sortie,
    departure: Departures,
    meetings: Meetings,
    motion: UgvMotion,
    calendar: Calendar,
    rescues: bool,
) -> Approaches:
    """Return the approach of each meeting. With ``rescues``, also price using the reserve."""
    scene, flight, battery = sortie.scene, sortie.flight, sortie.battery
    reserve = sortie.uav.reserve
    ugv, start, rise = meetings.ugv, meetings.start, meetings.height - departure.height
    out = flight.landings(departure.place, meetings.place, rise)
    early, rests = start - departure.ready - out.time, departure.spot != NO_REST
    waiting = np.minimum(np.maximum(early, 0.0), np.where(rests, REST_SLACK, np.inf))
    hovering = waiting + scene.mission.landing_time
    if sortie.booking and sortie.is_landing:  # part of that landing is over
        over = min(max(scene.now - sortie.booking.start, 0.0), scene.mission.landing_time)
        hovering = hovering - over * ((ugv == sortie.booking.ugv) & ~rests)
    hover = flight.hover(hovering)

    # A UGV that is not where it was expected costs a chase, whichever side it is on.
    chase_variance = motion.variance(ugv, start) / flight.speed**2
    sums = departure.sums + leg_sums(out.effort) + leg_sums(np.sqrt(chase_variance) / 2 + LATENCY)
    flights = sortie.flights(sums, departure.hovering + hovering)
    spare, variance = battery.spare(flights, reserve)
    variance += chase_variance + LATENCY**2
    variance += sortie.timing_variance(departure.airborne + out.time + waiting)
    variance += np.abs(departure.doubt + out.doubt + hover.doubt) ** 2
    variance += (UNSTEADY_AIR * flight.wind.speed * sums[0]) ** 2
    halted, per_second = motion.halted(ugv, start), float(flight.hover(1.0).effort)

    def risk_given(seconds: Array) -> Array:
        risk = battery.risk(flights, seconds, variance)
        if meetings.ugv_sd.any():  # the UGV may be late, and the UAV must then hover
            later = (meetings.ugv_sd * per_second) ** 2
            if_late = battery.risk(
                flights, seconds + meetings.ugv_early * per_second, variance + later
            )
            risk = np.maximum(risk, np.minimum(risk / 2 + if_late, 1.0) * (later > 0))
        if halted:
            chance, place = halted
            instead = flight.landings(departure.place, place, rise, rough=True).effort
            further = instead - out.effort - waiting * per_second
            risk = risk + chance * (battery.risk(flights, seconds - further, variance) - risk)
        for doubted, late in calendar.doubts.items():  # on the ground, it waits to see the pad free
            still_taken = outlasts(late, start - scene.now + seconds / per_second)
            risk = risk + (1.0 - risk) * still_taken * ((ugv == doubted) & ~rests)
        return risk

    # A UAV that has failed to land must be able to fail again, and still get to the ground.
    retry = 0.0
    if sortie.itinerary.count(Manoeuvre.LANDING):
        retry = landing_leeway(sortie.itinerary, scene) * per_second + sortie.mishap_time / 2
        if sortie.itinerary.urgent:  # only as much as the guard on the aircraft needs
            retry = (scene.mission.landing_time + scene.params.leeway / 2) * per_second
    to_floor = (reserve - sortie.rescue_floor) / battery.rate
    # A sortie that is only just safe would be withdrawn as soon as its take-off is a moment late.
    slack = TOLERANCE * (departure.visit != AT_ONCE)
    risk = last_risk = risk_given(spare - (retry + slack) * sortie.is_down)
    if rescues and to_floor > 0:
        last_risk = risk_given(spare + to_floor - retry)
    return Approaches(
        sets_out=np.where(rests, start - out.time - waiting, departure.ready),
        effort=out.effort + hover.effort,
        airborne=departure.airborne + out.time + hovering,
        charge=reserve + spare * battery.rate,
        spare=spare,
        spare_sd=np.sqrt(variance),
        risk=risk,
        last_risk=last_risk,
        in_time=early > -TOLERANCE,
    )
