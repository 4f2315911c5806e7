"""UAVs that are on a pad: when they will be ready, and with what charge."""

from __future__ import annotations

import math
from dataclasses import dataclass, replace

from rrrp_planner.planning import tuning
from rrrp_planner.planning.bookings.booking import Booking
from rrrp_planner.planning.bookings.calendar import Calendar
from rrrp_planner.planning.bookings.itinerary import Itinerary
from rrrp_planner.planning.scene import Scene
from rrrp_planner.tracking.state import Health, Stay, UavState


@dataclass(frozen=True)
class PadStay:
    """A stay under way. The UAV is told to leave after ``duration``, at ``threshold`` or above."""

    booking: Booking
    ready: float
    charge: float  # that it is expected to leave with
    threshold: float
    duration: float
    overdue: bool = False  # so its end is not to be relied on by a UAV in the air


def expect_stay(
    scene: Scene,
    state: UavState,
    itinerary: Itinerary,
    target: float,
    calendar: Calendar,
    patience: float,
) -> PadStay:
    """Return the rest of a stay. ``patience`` is how much of the charging left it may have."""
    mission, seen = scene.mission, state.stay
    booking = itinerary.stay or _found(scene, state, target)
    charger = mission.charger(state.uav)
    duration = 0.0 if charger.partial else float(charger.seconds(0.0, 1.0))
    if seen is None or not state.available:  # it is silent, so all is taken to go as booked
        ready, charge = booking.end - mission.takeoff_time, booking.target_charge
        return PadStay(booking, ready, charge, charge - tuning.GAUGE_SLACK, duration)

    target = min(booking.target_charge if charger.partial else target, state.recharged.charge)
    if booking.found:
        duration = 0.0  # how much of it is over is not known, so the charge alone tells
        if seen.charge_on_arrival >= tuning.NEARLY_FULL * target and seen.rate == 0:
            target = min(target, state.battery.charge)
    slack = 0.0 if charger.partial else tuning.GAUGE_SLACK
    now, charge = scene.now, state.battery.charge
    left = 0.0 if seen.stalled else _seconds_left(scene, state, seen, booking, target - slack)
    if patience < 1 and not charger.partial:
        patience = 0.0  # it overruns. If it cannot leave, that must show while others can set down
    at_least = max(seen.since + duration - now, 0.0)
    ready = now + max(patience * left, at_least)
    if seen.stalled or (charge > target and charger.partial):
        target, slack = charge, tuning.GAUGE_SLACK
    elif ready < now + left:
        target, slack = charge + (target - charge) * (ready - now) / left, tuning.GAUGE_SLACK
    booking = _retimed(scene, state, itinerary, booking, ready, calendar)
    joules = max(target - charge, 0.0) * state.battery.capacity / tuning.CHARGING_EFFICIENCY
    timed = not (charger.partial or booking.found)
    overdue = _lingered(scene, state, itinerary) > tuning.TIMING_TOLERANCE or (
        patience > 0 and timed and _overruns(scene, state, seen, booking, duration)
    )
    booking = replace(booking, joules=joules)
    return PadStay(booking, ready, target, target - slack, duration, overdue)


def blocked_until(scene: Scene, state: UavState, stay: Booking) -> float:
    """Return how long a UAV that cannot be planned for keeps the pad that it was seen on."""
    if state.health is Health.OUT_OF_SERVICE:
        return math.inf
    return stay.end + scene.mission.planner.booking_hold


def _overruns(scene: Scene, state: UavState, seen: Stay, booking: Booking, duration: float) -> bool:
    """Tell whether a recharge that takes a fixed time has taken clearly longer."""
    slowness = scene.fleet.ugvs[booking.ugv].pads[booking.pad].slowness
    usual = slowness * duration + scene.mission.takeoff_time
    late = scene.now - seen.since - usual - state.report_interval
    return late > tuning.TIMING_TOLERANCE


def _lingered(scene: Scene, state: UavState, itinerary: Itinerary) -> float:
    """Return how long a UAV has been seen on its pad since it should have left."""
    if itinerary.ready_since is None:
        return 0.0
    unseen = scene.mission.takeoff_time + state.report_interval
    return max(scene.now - itinerary.ready_since - unseen, 0.0)


def _seconds_left(
    scene: Scene, state: UavState, seen: Stay, booking: Booking, target: float
) -> float:
    """Return how long charging will go on: as usual, unless the charge shows it to be slower."""
    charger, charge = scene.mission.charger(state.uav), state.battery.charge
    if charge >= target:
        return 0.0
    slowness = scene.fleet.ugvs[booking.ugv].pads[booking.pad].slowness
    usual = slowness * float(charger.seconds(charge, target))
    measured = (target - charge) / seen.rate if seen.rate > 0 else 0.0
    if charger.partial:
        return measured if measured > tuning.SLOW_STAY * usual + tuning.TIMING_TOLERANCE else usual
    left = seen.since + usual - scene.now
    if measured and (booking.found or measured > tuning.SLOW_STAY * left + tuning.TIMING_TOLERANCE):
        return min(measured, tuning.LONGEST_STAY * usual)
    return (
        left if left > -state.report_interval - tuning.TIMING_TOLERANCE else tuning.OVERSTAY * usual
    )


def _retimed(
    scene: Scene,
    state: UavState,
    itinerary: Itinerary,
    booking: Booking,
    ready: float,
    calendar: Calendar,
) -> Booking:
    """Return the booking of a stay, with the times that are now expected."""
    assert state.stay
    mission, now = scene.mission, scene.now
    start, end = state.stay.since - mission.landing_time, ready + mission.takeoff_time
    if ready <= now:
        # One that has not left when it could is expected to linger for half as long again.
        end += min(_lingered(scene, state, itinerary) / 2, tuning.LONGEST_LINGER)
    start = booking.start if abs(start - booking.start) <= tuning.TIMING_TOLERANCE else start
    end = (
        booking.end
        if abs(end - booking.end) <= tuning.TIMING_TOLERANCE and booking.end > now
        else end
    )
    end = max(end, now + tuning.LATENCY)
    # It is there whatever the calendar says, so it takes a pad that no other UAV is on.
    free = calendar.free_pads(booking.ugv, now, now + tuning.LATENCY, gap=0.0) or [booking.pad]
    pad = booking.pad if booking.pad in free else free[0]
    return replace(
        booking,
        pad=pad,
        start=start,
        end=end,
        release_position=scene.motion.release_point(booking.ugv, now, end),
        delay=booking.delay + end - booking.end,
        risk=0.0,
        rest=None,
        committed=True,
        parks=False,
        reason="charging",
    )


def _found(scene: Scene, state: UavState, target: float) -> Booking:
    """Return a booking for a UAV that is on a pad with no orders to be there."""
    assert state.stay
    since = state.stay.since
    return Booking(
        ugv=state.stay.ugv,
        pad=state.stay.pad or 0,
        from_node=False,
        resume_visit=state.next_visit,
        depart_time=since,
        start=since,
        end=since,
        position=state.position,
        release_position=state.position,
        due_at_resume=since,
        delay=0.0,
        committed=True,
        arrival_charge=state.stay.charge_on_arrival,
        target_charge=target,
        found=True,
    )
