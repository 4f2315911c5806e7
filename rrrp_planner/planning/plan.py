"""What the Planner tells the fleet and the operator."""

from __future__ import annotations

import math
from collections.abc import Mapping
from dataclasses import dataclass, field

from rrrp_planner.model.tour import Point
from rrrp_planner.model.word import Word
from rrrp_planner.tracking.state import Event


class Action(Word):
    """What a UAV is told to do."""

    CONTINUE = "continue"
    RENDEZVOUS = "rendezvous"
    LAND = "land"


class PlanStatus(Word):
    """How a plan stands to the risk tolerance."""

    OPTIMAL = "optimal"
    FEASIBLE = "feasible"
    OVER_BUDGET = "over_budget"


class StepKind(Word):
    """What a `Step` asks for."""

    TOUR = "tour"
    FLY = "fly"
    LAND = "land"
    DOCK = "dock"


@dataclass(frozen=True, kw_only=True)
class Step:
    """One part of a UAV's orders. The steps are all that is booked for it, in order.

    TOUR
        Fly ``path``, if it is not empty, and then the tour from ``first_node``; with -1, carry on.
        The step ends once ``last_node`` has been served, on the lap nearest to ``until``. With -1
        for that, it ends at ``until``.
    FLY
        Fly ``path``, and hover at its end until ``until``.
    LAND
        Land at the end of ``path``, or with no path just here. Stay until ``until``.
    DOCK
        Land on ``pad`` of ``ugv``. Stay for ``duration`` from touching down, until the battery
        holds ``charge``, and until ``until``. If it is still there at ``vacate_at``, another UAV
        needs the pad: fly ``path``, and land at its end.

    A path holds the points to fly through from where the step before ends, or from where the UAV
    was when the plan was made. A UAV that is down takes off for a step only from
    ``take_off_after`` to ``take_off_by``, and otherwise stays where it is. After the last step it
    stays down.

    Steps with one ``id`` lead to one stay on a pad or on the ground. New orders repeat the steps
    that the planner has not yet seen done, so skip those of an ``id`` that have been done.
    """

    kind: StepKind
    id: int
    path: tuple[Point, ...] = ()
    until: float = -math.inf
    take_off_after: float = -math.inf
    take_off_by: float = math.inf
    first_node: int = -1
    last_node: int = -1
    ugv: str = ""
    pad: int = -1
    duration: float = 0.0
    charge: float = 0.0
    vacate_at: float = math.inf


@dataclass(frozen=True, kw_only=True)
class Reservation:
    """A time for which a UAV has a pad."""

    uav: str
    ugv: str
    pad: int
    start: float
    end: float
    committed: bool


@dataclass(frozen=True, kw_only=True)
class Assignment:
    """One UAV's orders; ``msg/RendezvousAssignment.msg`` describes each field.

    Unless the action is RENDEZVOUS, the fields of the rendezvous keep their defaults. The
    fields from ``issued_at`` on are not in that message, but in ``msg/UavOrders.msg``.
    """

    id: int
    uav: str
    action: Action
    ugv: str = ""
    pad: int = -1
    committed: bool = False
    depart_node: int = -1
    depart_time: float = 0.0
    rendezvous_position: Point = (0.0, 0.0, 0.0)
    rendezvous_time: float = 0.0
    release_position: Point = (0.0, 0.0, 0.0)
    release_time: float = 0.0
    resume_node: int = -1
    detour_time: float = 0.0
    success_probability: float
    valid_until: float
    reason: str
    issued_at: float = 0.0
    steps: tuple[Step, ...] = ()
    charge_needed: float = 0.0  # to get from where it is to its next pad or site, reserve aside
    expected_charge: tuple[tuple[float, float], ...] = ()  # (time, charge), straight between


@dataclass(frozen=True, kw_only=True)
class Alarm:
    """Something about a vehicle that needs a person. ``text`` says what, and what would help."""

    vehicle: str
    text: str
    danger: bool  # an aircraft is at risk; or else only work has stopped


class StopKind(Word):
    """What a UGV on call stops for."""

    LANDING = "landing"
    TAKE_OFF = "take_off"
    DEPOT = "depot"


@dataclass(frozen=True, kw_only=True)
class Stop:
    """A place on a `Drive` at which the UGV stands still. It is ``path[index]``.

    LANDING
        Stand until ``uav`` is on the pad, and at least until ``until``.
    TAKE_OFF
        Stand until ``uav`` is off the pad and clear of it.
    DEPOT
        Stand for ``duration``.

    At ``give_up_at`` the UGV drives on in any case, unless a UAV is in the air just above it.
    New orders repeat the stops that the planner has not yet seen done, so skip those whose ``id``
    and ``kind`` have been done.
    """

    kind: StopKind
    id: int  # for a UAV, that of its assignment
    index: int
    uav: str = ""
    until: float = -math.inf
    duration: float = 0.0
    give_up_at: float = math.inf


@dataclass(frozen=True, kw_only=True)
class Drive:
    """The orders of a UGV on call: drive ``path`` at full speed, make the stops, and then stand.

    The path follows the roads from where the UGV was when the plan was made. ``times`` say when
    it is expected to reach each point, and ``reason`` says why it goes, for people.
    """

    ugv: str
    issued_at: float
    path: tuple[Point, ...]
    times: tuple[float, ...]
    stops: tuple[Stop, ...] = ()
    reason: str = ""
    on_pads: tuple[str, ...] = ()  # UAVs that are on other UGVs, and so are no obstacle


@dataclass(frozen=True, kw_only=True)
class Plan:
    """An assignment for every UAV of the mission.

    ``success_probability`` is the chance that none of the UAVs being planned for runs out or
    comes to a dead end within one horizon. A UAV that is unheard, silent or out of service is not
    counted; ``reason`` names it, and says why a plan is over budget. ``causes`` say why the plan
    was made.
    """

    time: float
    assignments: Mapping[str, Assignment]
    success_probability: float
    risk_tolerance: float
    status: PlanStatus
    reason: str
    solve_time: float
    causes: tuple[Event, ...] = ()
    reservations: tuple[Reservation, ...] = ()
    other_rendezvous: tuple[Assignment, ...] = ()  # what only the UGVs need to know
    drives: Mapping[str, Drive] = field(default_factory=dict)  # for each UGV on call
    alarms: tuple[Alarm, ...] = ()

    def schedule(self, ugv: str) -> list[Assignment]:
        """Return one UGV's rendezvous, earliest first."""
        every = {(a.uav, a.id): a for a in (*self.assignments.values(), *self.other_rendezvous)}
        booked = (a for a in every.values() if a.ugv == ugv)
        return sorted(booked, key=lambda a: a.rendezvous_time)
