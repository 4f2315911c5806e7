"""The flight that is being planned for one UAV: from now, or from when it takes off."""

from __future__ import annotations

from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np
from scipy.special import ndtr

from rrrp_planner.mission import Uav
from rrrp_planner.model.battery import Battery
from rrrp_planner.model.charger import Charger
from rrrp_planner.model.flight import FlightModel, Legs
from rrrp_planner.model.risk import Flights
from rrrp_planner.model.timetable import Timetable, timetable
from rrrp_planner.model.tour import Array, Point, flat
from rrrp_planner.planning import tuning
from rrrp_planner.planning.bookings.booking import Booking
from rrrp_planner.planning.choice import Spot
from rrrp_planner.planning.edges.charging import Tariff
from rrrp_planner.planning.edges.reach import Reach
from rrrp_planner.planning.scene import Scene
from rrrp_planner.tracking.state import GaugeFault, Phase, UavState


@dataclass(frozen=True, kw_only=True)
class Sortie:
    """At ``begins`` the UAV is in the air at ``origin``, with ``battery``."""

    scene: Scene
    state: UavState
    tariff: Tariff
    reach: Reach | None
    begins: float
    origin: Point
    next_visit: int
    battery: Battery
    booking: Booking | None  # the recharge that it has been promised
    stay: Booking | None = None  # the pad that it takes off from
    held_weight: float = 0.0  # the risk that its last recharge took from the budget
    urgent: bool = False  # the operator wants it on a pad soon
    landing: bool = False  # it has been told to land
    beside_pad: Point | None = None  # where it may rest, as it has no site and no pad in time
    spot: Spot | None = None  # where it has been told to park

    @property
    def uav(self) -> Uav:
        """The aircraft."""
        return self.state.uav

    @property
    def name(self) -> str:
        """The aircraft's name."""
        return self.state.uav.name

    @property
    def on_ground(self) -> bool:
        """Whether it is down, and not on a pad."""
        return self.stay is None and self.state.phase is Phase.RESTING

    @property
    def is_down(self) -> bool:
        """Whether it has yet to take off."""
        return self.stay is not None or self.on_ground

    @property
    def has_left(self) -> bool:
        """Whether it has left its tour for its booking."""
        return has_left(self.state, self.booking)

    @property
    def may_tour(self) -> bool:
        """Whether it may fly on to a task node before its next recharge."""
        uncharged = self.stay is not None and GaugeFault.NO_RISE in self.state.faults
        return not (self.scene.recalled or uncharged)

    @property
    def may_scout(self) -> bool:
        """Whether its drain is so unsure that a flight towards a far node is worth it, to learn."""
        unsure = self.battery.drain_variance > tuning.UNLEARNED**2 or bool(
            self.booking and self.booking.turns_at
        )
        tried = self.state.idle_sorties > (0 if self.stay else 1)
        return unsure and self.may_tour and not (tried or self.has_left or self.urgent)

    @property
    def is_charged(self) -> bool:
        """Whether it has used next to nothing of its last recharge."""
        return self.battery.charge > tuning.NEARLY_FULL * self.tariff.target

    @cached_property
    def flight(self) -> FlightModel:
        """Its flight model in the present wind, at its measured speed."""
        pace = round(self.state.motion.speed / self.uav.speed, 3)  # so that models can be shared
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
    def recharged(self) -> Battery:
        """Its battery at the start of a later sortie."""
        return replace(self.state.recharged, charge=self.tariff.target)

    @cached_property
    def endurance(self) -> float:
        """Mean seconds of cruising from a recharge to the reserve."""
        return max(self.tariff.target - self.uav.reserve, 0.01) / self.recharged.rate

    @cached_property
    def to_next(self) -> Legs:
        """The flight to its next visit, and that visit's hold."""
        tour, visit, flight = self.uav.tour, self.next_visit, self.flight
        if self.is_down or self.state.phase is not Phase.TOURING:
            return flight.transit(self.origin, tour.point(visit)) + flight.hover(tour.hold(visit))
        speed = np.array([tour.leg_speed(visit, self.uav.speed)]) if any(tour.speeds) else None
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
        return Flights(sums, np.broadcast_to(as_if_calm * np.asarray(hovering), sums.shape[1:]))

    def timing_variance(self, seconds: Array) -> Array:
        """Return the variance of the time that a flight of so many seconds really takes."""
        motion = self.state.motion
        return (motion.diffusion * seconds + (motion.speed_sd * seconds) ** 2) / motion.speed**2

    def repeats(self, end: Array | float) -> Array:
        """Return how many sorties fit in a horizon, if this one and its recharge end then."""
        began = self.begins if self.is_down else self.state.took_off_at
        cycle = np.maximum(np.subtract(end, began), self.endurance / 2)
        return np.asarray(np.maximum(self.scene.mission.planner.horizon / cycle, 1.0))

    def scaled(self, seconds: float) -> float:
        """Return a tuned time, or less if the battery is too small for it."""
        return min(seconds, tuning.SMALL_SHARE * self.endurance)

    def mishap_cost(self, spare: Array, sd: Array) -> Array:
        """Return the cost of sorties with too few seconds to spare for a mishap."""
        usual = self.scaled(tuning.MISHAP_TIME)
        cost = tuning.MISHAP * ndtr((usual - spare) / sd)
        if self.tariff.overrun > usual:
            cost += tuning.OVERRUN_COST * np.clip(1 - spare / self.tariff.overrun, 0.0, 1.0)
        return np.asarray(cost)

    @property
    def commit_lead(self) -> float:
        """How long before its departure a rendezvous is fixed."""
        return max(self.scaled(tuning.COMMIT_LEAD), 2.0 + 1.5 * self.state.report_interval)

    @cached_property
    def is_settled(self) -> bool:
        """Whether its booking is far off, and nothing has happened to it since it was priced."""
        booking, scene = self.booking, self.scene
        busy = self.tariff.pad_price > 0 or len(scene.mission.uavs) > tuning.LARGE_FLEET
        if booking is None or not busy or booking.ugv not in scene.offered:
            return False
        if scene.has_news_of(self.name, scene.mission.ugvs[booking.ugv].name):
            return False
        if self.has_left:
            next_step = booking.rest.until if booking.rest and self.on_ground else scene.now
        elif self.is_down:
            next_step = min(self.begins if self.stay else booking.launch, booking.launch)
        else:
            next_step = booking.depart_time if booking.resume_visit > self.next_visit else scene.now
        ahead = next_step - 2 * tuning.TAKE_OFF_WINDOW - booking.priced_at
        return (
            booking.weight <= scene.share
            and scene.now - booking.priced_at < tuning.REPRICE_AFTER * ahead
        )

    @cached_property
    def committed(self) -> bool:
        """Whether it has left for its booking, or is still about to."""
        booking = self.booking
        if self.has_left or booking is None or not booking.committed or self.is_down:
            return self.has_left
        departure = booking.resume_visit - 1
        ahead = float(self.along_tour(np.array(departure)).time)
        return departure >= self.next_visit and ahead <= 2 * self.commit_lead


def has_left(state: UavState, booking: Booking | None) -> bool:
    """Tell whether a UAV has no more of its tour to fly before a booking."""
    if booking is None or state.stay is not None:
        return False
    return booking.id == state.detour_id or (state.phase is Phase.RESTING and booking.at_once)


def from_here(scene: Scene, state: UavState) -> tuple[float, Point, Battery]:
    """Return the time, place and battery with which a UAV that is not on a pad can fly on."""
    if state.phase is Phase.RESTING:
        airborne = scene.now + scene.mission.takeoff_time
        return airborne, state.position, after_take_off(scene, state, state.battery)
    # Reported heights are rough, so they count only as far as the mission makes them likely.
    tour, (x, y, z) = state.uav.tour, state.position_now
    if state.phase is Phase.TOURING:
        likely = [tour.point(state.next_visit - 1)[2], tour.point(state.next_visit)[2]]
    else:
        likely = [tour.heights.min(), tour.heights.max(), scene.routes.heights.min()]
    return scene.now, (x, y, float(min(max(z, min(likely)), max(likely)))), state.battery


def after_take_off(scene: Scene, state: UavState, battery: Battery) -> Battery:
    """Return a battery, less what taking off uses."""
    effort = scene.mission.flight(state.uav, scene.fleet.wind).hover(scene.mission.takeoff_time)
    return replace(battery, charge=battery.charge - float(effort.effort) * battery.rate)
