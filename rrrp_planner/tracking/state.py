"""What tracking hands to planning, and what it is told in return."""

from __future__ import annotations

from dataclasses import dataclass

from rrrp_planner.mission import Uav, Ugv
from rrrp_planner.model.battery import Battery
from rrrp_planner.model.tour import Point
from rrrp_planner.model.wind import Wind
from rrrp_planner.model.word import Word


class Phase(Word):
    """What a UAV is seen to be doing."""

    TOURING = "touring"
    OUTBOUND = "outbound"  # has left its tour for a pad or a landing site
    WAITING = "waiting"  # in the air by its pad, or coming down onto it
    CHARGING = "charging"  # on a pad, whether or not the charge is rising
    RETURNING = "returning"
    RESTING = "resting"  # on the ground, at a landing site or anywhere else


class Health(Word):
    """Whether a vehicle is behaving as the mission says."""

    OK = "ok"
    UNHEARD = "unheard"
    SILENT = "silent"
    NO_BATTERY = "no_battery"
    OFF_ROUTE = "off_route"
    STOPPED = "stopped"
    OUT_OF_SERVICE = "out_of_service"
    GAUGE_FAULT = "gauge_fault"  # see `VehicleStatus.faults`
    OVERDUE = "overdue"  # it has not done as it was told; see `VehicleStatus.faults`


class GaugeFault(Word):
    """A way in which a battery's readings contradict physics."""

    DROPPED = "dropped"  # fell faster than any flight could drain it
    ROSE = "rose"  # rose off a pad
    FROZEN = "frozen"  # does not fall in flight
    NO_RISE = "no_rise"  # did not rise on a pad: either the pad or the gauge is at fault


class Cause(Word):
    """Why a plan was made."""

    START = "start"
    PERIOD = "period"
    REVIEW = "review"  # a moment that the last plan asked to be looked at
    REQUEST = "request"  # `plan` was called though nothing was due
    OPERATOR = "operator"
    CLOCK_JUMPED = "clock_jumped"
    FELL_SILENT = "fell_silent"
    HEARD_AGAIN = "heard_again"
    OFF_SCHEDULE = "off_schedule"
    STOPPED = "stopped"
    STRAYED = "strayed"
    MOVING_AGAIN = "moving_again"
    LEFT_EARLY = "left_early"
    MISSED_DEPARTURE = "missed_departure"
    DOCKED = "docked"
    LANDED = "landed"
    TOOK_OFF = "took_off"
    CHARGE_CHANGED = "charge_changed"
    GAUGE_DOUBTED = "gauge_doubted"
    CHARGING_CHANGED = "charging_changed"  # a pad is slower or faster than expected, or has stopped
    WIND_CHANGED = "wind_changed"


@dataclass(frozen=True)
class Event:
    """Something that calls for a new plan. ``vehicle`` is empty if it concerns none."""

    cause: Cause
    vehicle: str = ""

    def __str__(self) -> str:
        words = self.cause.value.replace("_", " ")
        return f"{self.vehicle}: {words}" if self.vehicle else words


@dataclass(frozen=True, kw_only=True)
class Detour:
    """A UAV's standing orders, as far as tracking needs them: a way down to a pad or the ground.

    The UAV leaves its tour, rests at ``site`` if there is one, and then goes to the pad if there
    is one. With the same ``id``, all else may change.
    """

    id: int
    from_node: bool  # leaves at the visit before resume_visit, its hold served; or else at once
    resume_visit: int
    depart_time: float
    site: Point | None = None
    rest_until: float = 0.0
    ugv: int | None = None  # index in the mission
    pad: int = -1
    position: Point = (0.0, 0.0, 0.0)  # of the UGV at ``start``
    start: float = 0.0  # when it starts down onto the pad
    end: float = 0.0  # when it is expected to have taken off again
    charge: float = 1.0  # what it is to leave with


@dataclass(frozen=True, kw_only=True)
class Motion:
    """How a vehicle moves. ``speed`` is what its stated speed really is, wind and holds aside."""

    speed: float
    speed_sd: float = 0.0
    diffusion: float = 0.0  # squared metres of error in predicted progress, per second ahead
    stopped_for: float = 0.0  # seconds for which it has stood still when it was not meant to


@dataclass(frozen=True, kw_only=True)
class VehicleState:
    """What is known of any vehicle. Until it is heard, ``time`` is minus infinity."""

    health: Health
    available: bool  # in service, heard lately and, for a UAV, with a battery reading
    time: float  # of the last report
    position: Point  # as reported; for one that stands on the ground, the mean of its reports
    report_interval: float
    motion: Motion


@dataclass(frozen=True, kw_only=True)
class Stay:
    """A UAV's time on a pad so far."""

    ugv: int
    pad: int | None  # None if no orders say which
    since: float  # when it touched down
    charge_on_arrival: float
    rate: float  # the charge gained in a second, of late; 0 if none is seen
    stalled: bool  # it has had time to gain charge, or more charge, and has not


@dataclass(frozen=True, kw_only=True)
class UavState(VehicleState):
    """A UAV. ``position_now``, ``next_visit``, ``hold_left`` and ``battery`` are for now."""

    uav: Uav
    phase: Phase
    position_now: Point
    next_visit: int  # the first visit not yet served; it stays the same all through a detour
    hold_left: float  # of that visit's hold: all of it, unless the UAV is there already
    battery: Battery
    recharged: Battery  # for a later sortie; its charge is the most that recharges really give
    faults: tuple[GaugeFault, ...]
    detour_id: int | None  # the detour that it has left for, until it is flying its tour again
    finished_id: int | None  # the last detour whose stay on a pad is over, seen or not
    stay: Stay | None  # set exactly when the phase is CHARGING
    took_off_at: float  # from its last pad; if it has been on none, when it was first seen flying
    took_off_with: float
    idle_sorties: int  # how many times running it has left a pad and reached no node, this included


@dataclass(frozen=True, kw_only=True)
class PadState:
    """What a pad's past stays have shown."""

    slowness: float = 1.0  # its usual time over the charger's; one odd stay does not move it
    dead: bool = False  # its last stay gave no charge
    delay: float = 0.0  # the usual seconds from touchdown until the charge begins to rise


@dataclass(frozen=True, kw_only=True)
class UgvState(VehicleState):
    """A UGV or a fixed charger, as of ``time``."""

    ugv: Ugv
    progress: float  # metres along the tour, over all laps
    held_for: float  # seconds that it has so far stayed at a node with a hold
    off_route: bool
    charge: float | None  # None if its battery is endless; counted from the model if not reported
    pads: tuple[PadState, ...]


@dataclass(frozen=True, kw_only=True)
class FleetState:
    """All that planning may know, in the mission's order."""

    now: float
    uavs: tuple[UavState, ...]
    ugvs: tuple[UgvState, ...]
    wind: Wind


@dataclass(frozen=True, kw_only=True)
class VehicleStatus:
    """What the Planner believes about a vehicle. None means unknown, or not a UAV."""

    health: Health
    position: Point | None
    progress: float | None  # metres along the tour, over all laps
    next_node: int | None
    speed: float
    dropped: int  # reports that were not finite, out of range or out of order
    phase: Phase | None = None
    charge: float | None = None  # also for a UGV with a battery
    drain: float | None = None  # measured over modelled power
    age: float | None = None  # seconds since its last position
    faults: tuple[str, ...] = ()  # for people: what is doubted of its gauge or its pads, and why
