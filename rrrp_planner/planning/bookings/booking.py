"""A recharge as the Planner keeps it."""

from __future__ import annotations

from dataclasses import dataclass

from rrrp_planner.model.tour import Point


@dataclass(frozen=True, kw_only=True)
class Rest:
    """A wait on the ground, on the way to a pad."""

    point: Point
    site: int | None  # its index among the landing sites, if it is one
    since: float
    until: float  # when it starts to take off
    charge: float = 0.0  # that it has while it rests


@dataclass(frozen=True, kw_only=True)
class Booking:
    """One UAV's detour to one pad."""

    id: int = 0  # 0 until it is published
    ugv: int  # index in the mission
    pad: int
    from_node: bool  # leaves at the visit before resume_visit, or else at depart_time
    turns_at: Point | None = None  # where, if that is on the way to a node
    resume_visit: int
    depart_time: float
    start: float  # when it starts down onto the pad
    end: float  # when it has taken off again
    position: Point
    release_position: Point
    due_at_resume: float  # when the tour would have reached resume_visit with no detour
    delay: float
    risk: float = 0.0
    weight: float = 0.0
    committed: bool = False
    reason: str = ""
    priced_at: float = 0.0  # when it was last worked out
    launch: float = 0.0  # when the sortie that leads to it is airborne
    rest: Rest | None = None
    arrival_charge: float = 0.0
    target_charge: float = 1.0
    joules: float = 0.0  # that it takes from the UGV's battery
    aside: tuple[float, float] | None = None  # where to wait, in metres from the pad
    parks: bool = False  # the UAV will stay on the pad until further orders
    found: bool = False  # the UAV was found on the pad, with no orders to be there
    blind: bool = False  # it was booked while the UAV was silent

    @property
    def at_once(self) -> bool:
        """Whether it was booked with no more of the tour to fly first."""
        return not (self.from_node or self.turns_at)

    def is_same_detour(self, other: Booking) -> bool:
        """Tell whether the two differ only in their timing."""
        return self._course() == other._course()

    def _course(self) -> tuple[object, ...]:
        rest = self.rest and self.rest.point
        return (self.ugv, self.from_node, self.at_once, self.resume_visit, rest)
