"""A UGV that patrols its tour."""

from __future__ import annotations

from rrrp_planner.mission import Mission
from rrrp_planner.model.tour import Point
from rrrp_planner.model.trajectory import Trajectory
from rrrp_planner.tracking.energy import EnergyTracker
from rrrp_planner.tracking.route.course import Course
from rrrp_planner.tracking.route.patrol import Patrol
from rrrp_planner.tracking.state import Cause, Event, Motion
from rrrp_planner.tracking.track import SCHEDULE_TOLERANCE, allowed_slip
from rrrp_planner.tracking.ugv.track import SPEED_DOUBT, Stops, UgvTrack


class PatrollingTrack(UgvTrack):
    """It may stand only for its holds and, if it stops to charge, for the UAVs."""

    patrol: Patrol
    _stops: tuple[tuple[float, float], ...] = ()
    _roaming: float = 0.0  # the metres that it may drive off its route, with no new plan

    def __init__(
        self, index: int, mission: Mission, energy: EnergyTracker, news: dict[Event, None]
    ) -> None:
        super().__init__(index, mission, energy, news)
        self.patrol = Patrol(self.ugv, self.fix, Course(self.tour), None, SPEED_DOUBT)

    def motion(self) -> Motion:
        """Return what has been learned of how it moves."""
        return self.patrol.pace.motion(self.patrol.stopped_for)

    def place_on_tour(self) -> tuple[float, float, bool]:
        """Return as for any UGV. During a hold, the progress is exactly that of the node."""
        patrol, off_route = self.patrol, self.patrol.locator.way is not None
        if off_route or not patrol.schedule.has_holds:
            return patrol.locator.progress, 0.0, off_route
        return patrol.schedule.progress(patrol.clock), patrol.held_for, False

    def tell(self, stops: Stops, drive: Trajectory | None, next_meeting_in: float) -> None:
        """Note what a plan has assumed."""
        super().tell(stops, drive, next_meeting_in)
        self._stops = tuple(stops)
        self._roaming = self.patrol.pace.speed * allowed_slip(next_meeting_in)
        self.patrol.expect(next_meeting_in)

    def resume(self) -> None:
        """Make its schedule again."""
        super().resume()
        self.patrol.resume()

    def _follow(self, time: float, position: Point) -> None:
        patrol, locator, first = self.patrol, self.patrol.locator, not self.fix.heard
        was_on_route = locator.way is None
        self.fix.update(time, position, patrol.noise_bound)
        if first:
            patrol.start()
        else:
            self.announce(patrol.advance(excused=self.ugv.stops_to_charge and self._serves(time)))
        if was_on_route != (locator.way is None):
            self.announce(Cause.STRAYED if was_on_route else Cause.MOVING_AGAIN)
        elif locator.way:
            self._watch_place(max(self._roaming, locator.tolerance))
        elif patrol.is_off_schedule(self._stops):
            self.announce(Cause.OFF_SCHEDULE)

    def _miss_ahead(self, place: complex, metres: float) -> float:
        locator = self.patrol.locator
        if locator.way:
            return super()._miss_ahead(place, metres)
        return locator.miss_ahead(place, metres)

    def _serves(self, time: float) -> bool:
        """Tell whether it has a UAV on a pad, or is due to stand for one."""
        slack = SCHEDULE_TOLERANCE + self.fix.interval
        return self.occupants > 0 or any(a - slack <= time <= b + slack for a, b in self._stops)

    def _next_node(self) -> int:
        return self.tour.node(self.patrol.next_visit)
