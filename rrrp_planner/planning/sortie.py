"""The flight that is being planned for one UAV: from now, or from when it takes off."""

from __future__ import annotations

import math
from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np

from rrrp_planner.mission import Uav
from rrrp_planner.model.battery import Battery
from rrrp_planner.model.charger import Charger
from rrrp_planner.model.flight import FlightModel, Legs
from rrrp_planner.model.risk import Flights
from rrrp_planner.model.timetable import Timetable, timetable
from rrrp_planner.model.tour import Array, Point, flat
from rrrp_planner.planning.booking import Booking
from rrrp_planner.planning.deadlines import is_uncharged
from rrrp_planner.planning.graph.charging import ChargingPlan, plan_charging
from rrrp_planner.planning.graph.reach import Reach, ReachCache
from rrrp_planner.planning.itinerary import Itinerary, Manoeuvre
from rrrp_planner.planning.params import AUTOPILOT_FLOOR, GAUGE_SLACK, LATENCY, TOLERANCE
from rrrp_planner.planning.scene import Scene
from rrrp_planner.planning.stays import NEARLY_FULL, PadStay
from rrrp_planner.tracking.state import Health, Phase, UavState

_COMMIT_LEAD = 15.0  # seconds before its departure that a rendezvous is fixed
_SMALL_SHARE = 1 / 20  # of a battery: the most that a fixed margin may be, on a tiny one


@dataclass(frozen=True)
class Sortie:
    """At `begins` the UAV is in the air at `origin`, with `battery`.

    For a UAV that is down, that is once it has taken off and climbed to the transit height.
    """

    scene: Scene
    state: UavState
    itinerary: Itinerary
    reaches: ReachCache
    stay: PadStay | None = None  # that it takes off from

    @cached_property
    def uav(self) -> Uav:
        """The aircraft."""
        return self.state.uav

    @cached_property
    def name(self) -> str:
        """The aircraft's name."""
        return self.state.uav.name

    @property
    def booking(self) -> Booking | None:
        """The recharge that it has been promised."""
        return self.itinerary.booking

    @cached_property
    def on_ground(self) -> bool:
        """Whether it is down, and not on a pad."""
        return self.state.phase is Phase.RESTING

    @cached_property
    def is_down(self) -> bool:
        """Whether it has yet to take off."""
        return self.stay is not None or self.on_ground

    @cached_property
    def grounded(self) -> bool:
        """Whether it is to come down and stay down: by the operator's word, or for the wind."""
        out_of_service = self.state.health is Health.OUT_OF_SERVICE
        return self.scene.recalled or self.itinerary.too_windy or out_of_service

    @cached_property
    def has_left(self) -> bool:
        """Whether it has no more of its tour to fly before its booking."""
        booking = self.booking
        if booking is None or self.stay:
            return False
        return booking.id == self.state.detour_id or booking.at_once

    @property
    def has_waited_long(self) -> bool:
        """Whether it has been on the ground for half a sortie, waiting for a pad."""
        since = self.itinerary.landed_at
        return self.on_ground and self.has_left and self.scene.now - since > self.endurance / 2

    @property
    def is_stuck(self) -> bool:
        """Whether it fails to take off. One on the ground gets another try when its turn comes."""
        fails = self.stay or self.itinerary.late > self.scene.params.leeway
        return bool(fails and self.itinerary.count(Manoeuvre.TAKE_OFF))

    @cached_property
    def may_tour(self) -> bool:
        """Whether it may fly on along its tour before its next recharge."""
        waits_for_pad = self.has_left and self.on_ground
        failed_to_land = self.itinerary.count(Manoeuvre.LANDING) and not self.is_down
        return not (self.grounded or waits_for_pad or failed_to_land or is_uncharged(self.state))

    @property
    def is_charged(self) -> bool:
        """Whether it has used next to nothing of its last recharge."""
        return self.battery.charge > NEARLY_FULL * self.charging.target

    @cached_property
    def committed(self) -> bool:
        """Whether it is flying to its pad, or is about to, so that only safety may change that."""
        booking, due = self.booking, self.itinerary.take_off_due
        if booking is None or self.stay or self.itinerary.count(Manoeuvre.TAKE_OFF):
            return False
        if self.on_ground:
            return self.has_left and due is not None and due <= self.scene.now + LATENCY
        if self.has_left or booking.rest or not booking.committed:
            return self.has_left and not booking.rest
        if booking.depart_visit is None:
            return True
        ahead = float(self.along_tour(np.array(booking.depart_visit)).time)
        return booking.depart_visit >= self.next_visit and ahead <= 2 * self.commit_lead

    @cached_property
    def is_landing(self) -> bool:
        """Whether it has been cleared for its pad, and is coming down onto it."""
        booking = self.booking
        if not (
            booking and booking.cleared and self.has_left and self.state.phase is Phase.WAITING
        ):
            return False
        descent = self.flight.airframe.transit_height / self.uav.descent_speed
        return self.scene.now >= booking.start - descent and booking.rest is None

    @cached_property
    def is_climbing_out(self) -> bool:
        """Whether it has only just taken off. It may even be on the ground yet, with motors on."""
        if self.is_down or self.itinerary.lifted_at is None:
            return False
        return self.scene.now < self.itinerary.lifted_at + float(self.lift_off.time) + TOLERANCE

    @property
    def commit_lead(self) -> float:
        """How long before its departure a rendezvous is fixed."""
        battery = (1.0 - self.uav.reserve) / self.state.recharged.rate
        return max(
            min(_COMMIT_LEAD, _SMALL_SHARE * battery), 2.0 + 1.5 * self.state.report_interval
        )

    @cached_property
    def flight(self) -> FlightModel:
        """Its flight model in the present wind, at its measured speed."""
        pace = round(self.state.motion.speed / self.uav.speed, 2)  # so that models can be shared
        return self.scene.mission.flight(self.uav, self.scene.fleet.wind, pace)

    @cached_property
    def timetable(self) -> Timetable:
        """Its tour in that flight model."""
        return timetable(self.uav.tour, self.flight)

    @cached_property
    def charger(self) -> Charger:
        """How it recharges."""
        return self.scene.mission.charger(self.uav)

    @cached_property
    def reach(self) -> Reach | None:
        """What each node of its tour demands, or None if no pad is on offer."""
        return self.reaches.of(self.uav, self.scene)

    @cached_property
    def charging(self) -> ChargingPlan:
        """How far it charges, and how long that takes."""
        return plan_charging(self.state, self.scene, self.reach)

    @cached_property
    def lift_off(self) -> Legs:
        """A take-off, and the climb to the transit height."""
        return self.flight.hover(self.scene.mission.takeoff_time) + self.flight.climb

    @cached_property
    def ground(self) -> Point:
        """Where a UAV that is down takes off."""
        return self.stay.booking.release_position if self.stay else self.state.position

    @cached_property
    def begins(self) -> float:
        """When it is at `origin`."""
        if self.stay:
            return self.stay.booking.end + float(self.flight.climb.time)
        return self.scene.now + float(self.lift_off.time) * self.on_ground

    @cached_property
    def origin(self) -> Point:
        """Where it flies on from."""
        if self.is_down:
            return self.flight.overhead(self.ground)
        # Reported heights are rough, so they count only as far as the mission makes them likely.
        tour, (x, y, z) = self.uav.tour, self.state.position_now
        if self.state.phase is Phase.TOURING:
            likely = [tour.point(self.next_visit - 1)[2], tour.point(self.next_visit)[2]]
        else:
            overhead = self.scene.routes.top + self.flight.airframe.transit_height
            likely = [
                self.scene.mission.terrain.lowest,
                float(tour.heights.min()),
                tour.top,
                overhead,
            ]
        return (x, y, min(max(z, min(likely)), max(likely)))

    @cached_property
    def battery(self) -> Battery:
        """Its battery at `origin`."""
        battery = self.state.battery
        if self.stay and not is_uncharged(self.state):
            # What it has yet to learn of its drain will be as unknown when it takes off.
            doubt = max(self.state.recharged.drain_variance, battery.drain_variance)
            battery = replace(self.state.recharged, charge=self.stay.charge, drain_variance=doubt)
        if not self.is_down:
            return battery
        return replace(battery, charge=battery.charge - float(self.lift_off.effort) * battery.rate)

    @cached_property
    def next_visit(self) -> int:
        """The first visit of its tour that it has yet to serve."""
        return self.stay.booking.resume_visit if self.stay else self.state.next_visit

    @cached_property
    def recharged(self) -> Battery:
        """Its battery at the start of a later sortie."""
        return replace(self.state.recharged, charge=self.charging.target)

    @cached_property
    def endurance(self) -> float:
        """Mean seconds of cruising from a recharge to the reserve, or to its longest sortie."""
        seconds = max(self.charging.target - self.uav.reserve, 0.01) / self.recharged.rate
        return min(seconds, self.uav.longest_sortie or math.inf)

    @cached_property
    def seconds_allowed(self) -> float:
        """How long it may stay in the air from `begins`, by its ``longest_sortie``."""
        state, flown = self.state, float(self.lift_off.time)
        if not self.is_down:
            flown = self.scene.now - state.took_off_at
            # One that was first seen in mid-flight has flown for as long as its charge suggests.
            as_started = abs(state.took_off_with - self.uav.start_charge) < GAUGE_SLACK
            if self.itinerary.lifted_at is None and not as_started:
                flown += max(self.charging.target - state.took_off_with, 0.0) / self.battery.rate
        return (self.uav.longest_sortie or math.inf) - flown

    @cached_property
    def rescue_floor(self) -> float:
        """The charge down to which a rescue may go."""
        # One that is still up with so little charge has no autopilot to stop it there.
        floor = AUTOPILOT_FLOOR if self.is_down else min(AUTOPILOT_FLOOR, self.battery.charge / 2)
        return min(self.uav.reserve, max(floor, 0.0))

    @cached_property
    def mishap_time(self) -> float:
        """The seconds of charge that it takes to wait for a pad, set down, and hop onto it."""
        flight, scene = self.flight, self.scene
        down = flight.descent + flight.hover(scene.mission.landing_time)
        seconds = 3 * scene.params.leeway + float((down + self.lift_off).effort)
        return min(seconds, 2 * _SMALL_SHARE * self.endurance)

    @cached_property
    def seconds_to_last_call(self) -> float:
        """How long it can fly on before it must come down wherever it is."""
        battery, flight, scene = self.battery, self.flight, self.scene
        usable = battery.charge - self.uav.reserve - 2 * battery.charge_variance**0.5
        down = flight.straight_up(scene.mission.terrain.under(self.origin)[2] - self.origin[2])
        down += flight.hover(scene.mission.landing_time)
        margin = min(scene.params.leeway, _SMALL_SHARE * self.endurance)
        return usable / battery.rate - float(down.effort) - margin

    @cached_property
    def to_next(self) -> Legs:
        """The flight to its next visit, and that visit's hold."""
        tour, visit, flight = self.uav.tour, self.next_visit, self.flight
        if self.is_down or self.state.phase is not Phase.TOURING:
            return flight.crossing(self.origin, tour.point(visit)) + flight.hover(tour.hold(visit))
        speed = np.array([tour.leg_speed(visit, self.uav.speed)]) if tour.has_speeds else None
        rise = tour.point(visit)[2] - self.origin[2]
        leg = flight.legs(np.array([flat(self.origin)]), tour.place(visit), rise, speed)[0]
        return leg + flight.hover(self.state.hold_left)

    def along_tour(self, visits: Array) -> Legs:
        """Return the flight along the tour until it leaves visits."""
        return self._to_first_visit + self.timetable.upto(visits)

    @cached_property
    def _to_first_visit(self) -> Legs:
        return self.to_next + self.timetable.upto(self.next_visit) * -1.0

    def due_at(self, visits: Array) -> Array:
        """Return when it reaches visits, with no detour."""
        table = self.timetable
        leaves = self._to_first_visit.time + table.time(visits)
        return np.asarray(self.begins + leaves - table.holds(visits))

    def flights(self, sums: Array, hovering: Array | float) -> Flights:
        """Return flights of some legs and so many seconds of hovering, in the present wind."""
        model = self.battery.model
        as_if_calm = float(self.flight.hover(1.0).effort) * model.cruise_power / model.hover_power
        return Flights(sums, as_if_calm * hovering + np.zeros(sums.shape[1]))

    def timing_variance(self, seconds: Array) -> Array:
        """Return the variance of the time that a flight of so many seconds really takes."""
        motion = self.state.motion
        return (motion.diffusion * seconds + (motion.speed_sd * seconds) ** 2) / motion.speed**2

    def repeats(self, end: Array | float) -> Array:
        """Return how many sorties fit in a horizon, if this one and its recharge end then."""
        began = self.begins if self.is_down else self.state.took_off_at
        cycle = np.maximum(np.subtract(end, began), max(self.endurance / 2, TOLERANCE))
        return np.asarray(np.maximum(self.scene.mission.planner.horizon / cycle, 1.0))
