"""Every step ends: notices a manoeuvre that has had its time, and says what it rules out.

A missed deadline becomes a `Setback`. The next choice is not made here. The booking lapses, the
place of the setback is avoided for a while, and the allocator picks the best of what is left.
"""

from __future__ import annotations

import math
from collections import Counter
from dataclasses import replace

from rrrp_planner.model.tour import Point, flat
from rrrp_planner.planning.itinerary import Itinerary, Manoeuvre, Progress, Setback, is_down
from rrrp_planner.planning.params import TOLERANCE
from rrrp_planner.planning.scene import Scene
from rrrp_planner.tracking.state import Cause, Event, GaugeFault, UavState

_SOME_CHARGE = 0.03  # a rise that no noise explains
_SOME_WAY = 3.0  # metres, likewise
_SLOWEST = 0.5  # of the planned speed, at which a UAV still counts as getting on
_MOST_DOUBLINGS = 4


def check_deadlines(itinerary: Itinerary, state: UavState, scene: Scene) -> Itinerary:
    """Return the itinerary with new setbacks, and without those that have been made good."""
    if not state.available:
        return replace(itinerary, late=0.0, progress=None)
    if itinerary.setbacks:
        kept = tuple(s for s in itinerary.setbacks if not _is_made_good(s, state))
        itinerary = replace(itinerary, setbacks=kept)
    if is_down(state):
        itinerary = _check_aim(itinerary, state, scene)
        return _check_take_off(_check_charging(itinerary, state, scene), state, scene)
    if Event(Cause.MISSED_DEPARTURE, state.uav.name) in scene.causes:
        itinerary = _with(itinerary, Setback(Manoeuvre.DEPARTURE, scene.now))
    return _check_landing(itinerary, state, scene)


def is_uncharged(state: UavState) -> bool:
    """Tell whether a UAV has had its time on a pad to start charging, and has not."""
    stay, charge = state.stay, state.battery.charge
    if stay is None or not stay.stalled:
        return False
    return charge - stay.charge_on_arrival < _SOME_CHARGE and charge < 0.9 * state.recharged.charge


def landing_leeway(itinerary: Itinerary, scene: Scene) -> float:
    """Return by how much a landing may overrun. It doubles, so that a slow one gets down."""
    doublings = min(itinerary.count(Manoeuvre.LANDING), _MOST_DOUBLINGS)
    return max(scene.params.leeway, scene.mission.landing_time) * 2.0**doublings


def barred_pads(
    itinerary: Itinerary, state: UavState, scene: Scene
) -> dict[tuple[int, int], float]:
    """Return the pads at which a UAV has had setbacks, and from when it may try each again."""
    tries = Counter(setback.pad for setback in itinerary.setbacks)
    # Hopping from pad to pad cannot mend a gauge, and would cut short the wait for a hot pack.
    stays_put = is_uncharged(state) and not itinerary.urgent
    hopeless = itinerary.count(Manoeuvre.CHARGING) > 1 or GaugeFault.FROZEN in state.faults
    barred = {}
    for setback in itinerary.setbacks:
        if setback.pad and stays_put and hopeless and setback.manoeuvre is Manoeuvre.CHARGING:
            barred[setback.pad] = math.inf
        elif setback.pad:
            pauses = (
                0 if itinerary.urgent else 2 ** min(tries[setback.pad] - 1, _MOST_DOUBLINGS) - 1
            )
            barred[setback.pad] = setback.time + pauses * scene.params.retry_after
    return barred


def seconds_to_land(state: UavState, scene: Scene, goal: Point, ugv: int | None) -> float:
    """Return a rough time from a UAV's last position to the ground at a goal, or to a UGV."""
    goal = goal if ugv is None else scene.ugv_point(ugv, state.time)
    level = abs(flat(goal) - flat(state.position)) / state.uav.speed
    return level + abs(state.position[2] - goal[2]) / state.uav.descent_speed


def _check_landing(itinerary: Itinerary, state: UavState, scene: Scene) -> Itinerary:
    progress, now, booking = itinerary.progress, scene.now, itinerary.booking
    if progress is None:
        return replace(itinerary, late=0.0) if itinerary.late else itinerary
    gain = progress.seconds_left - seconds_to_land(state, scene, progress.goal, progress.ugv)
    gain = max(gain, -TOLERANCE)  # it may rightly have a last node to climb to
    since = min(progress.stuck_since + gain / _SLOWEST, max(progress.stuck_since, now))
    late = now - since - scene.mission.landing_time - state.report_interval - TOLERANCE
    to_reserve = (state.battery.charge - state.uav.reserve) / state.battery.rate
    can_wait = to_reserve > scene.mission.landing_time + 2 * scene.params.leeway
    if late <= (landing_leeway(itinerary, scene) if can_wait else scene.params.leeway):
        progress = Progress(progress.id, progress.goal, progress.ugv, 0.0, since)
        return replace(itinerary, late=max(late, 0.0), progress=progress)
    pad = (booking.ugv, booking.pad) if booking and not booking.rest else None
    setback = Setback(Manoeuvre.LANDING, now, pad, None if pad else progress.goal)
    return replace(_with(itinerary, setback), booking=None, spot=None, progress=None, late=0.0)


def _check_aim(itinerary: Itinerary, state: UavState, scene: Scene) -> Itinerary:
    booking = itinerary.booking
    if state.stay or not (itinerary.progress and booking) or booking.rest:
        return itinerary
    return _with(itinerary, Setback(Manoeuvre.AIM, scene.now, (booking.ugv, booking.pad)))


def _check_charging(itinerary: Itinerary, state: UavState, scene: Scene) -> Itinerary:
    stay = state.stay
    if stay is None or not is_uncharged(state):
        return itinerary
    if any(s.manoeuvre is Manoeuvre.CHARGING and s.time > stay.since for s in itinerary.setbacks):
        return itinerary
    pad = (stay.ugv, itinerary.stay.pad if itinerary.stay else stay.pad or 0)
    return replace(_with(itinerary, Setback(Manoeuvre.CHARGING, scene.now, pad)), booking=None)


def _check_take_off(itinerary: Itinerary, state: UavState, scene: Scene) -> Itinerary:
    due = scene.now if itinerary.take_off_due is None else itinerary.take_off_due
    late = scene.now - due - scene.mission.takeoff_time - 2 * state.report_interval - TOLERANCE
    if late > scene.params.leeway and not itinerary.count(Manoeuvre.TAKE_OFF):
        itinerary = _with(itinerary, Setback(Manoeuvre.TAKE_OFF, scene.now, place=state.position))
    return replace(itinerary, late=max(late, 0.0), progress=None)


def _is_made_good(setback: Setback, state: UavState) -> bool:
    stay = state.stay
    if setback.manoeuvre is Manoeuvre.TAKE_OFF:
        moved = setback.place is None or math.dist(setback.place, state.position) > _SOME_WAY
        return moved and not is_down(state)
    if setback.manoeuvre is Manoeuvre.CHARGING:
        return stay is not None and state.battery.charge - stay.charge_on_arrival >= _SOME_CHARGE
    return stay is not None


def _with(itinerary: Itinerary, setback: Setback) -> Itinerary:
    return replace(itinerary, setbacks=(*itinerary.setbacks, setback)[-(2**_MOST_DOUBLINGS) :])
