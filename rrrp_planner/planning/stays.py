"""UAVs that are on a pad: when they will be ready, and with what charge."""

from __future__ import annotations

from dataclasses import dataclass, replace

from rrrp_planner.planning.booking import Booking
from rrrp_planner.planning.calendar import Calendar
from rrrp_planner.planning.deadlines import is_uncharged
from rrrp_planner.planning.graph.charging import joules_to_charge
from rrrp_planner.planning.itinerary import Itinerary
from rrrp_planner.planning.params import GAUGE_SLACK, LATENCY, TOLERANCE
from rrrp_planner.planning.scene import Scene
from rrrp_planner.tracking.state import Stay, UavState

NEARLY_FULL = 0.9  # of its target: a UAV with this much needs no recharge
_SLOW = 1.3  # times the usual time: from here on, the measured rate says when a stay ends


@dataclass(frozen=True)
class PadStay:
    """A stay under way. The UAV is told to leave after ``duration``, at ``threshold`` or above."""

    booking: Booking
    ready: float
    charge: float  # that it is expected to leave with
    threshold: float
    duration: float
    late: float  # seconds by which it overruns, which its pad is expected to be taken for again


def expect_stay(
    scene: Scene,
    state: UavState,
    itinerary: Itinerary,
    target: float,
    calendar: Calendar,
    patient: bool,
) -> PadStay:
    """Return the rest of a stay. Unless ``patient``, it ends as soon as it can."""
    seen, now, charger = state.stay, scene.now, scene.mission.charger(state.uav)
    assert seen
    booking = itinerary.stay or _found(state, seen, target)
    # Of a swap that was found under way, only the charge tells how much is over.
    duration = 0.0 if charger.partial or booking.found else float(charger.seconds(0.0, 1.0))
    if not state.available and not booking.found:  # all is taken to go as booked
        ready, charge = booking.end - scene.mission.takeoff_time, booking.target_charge
        return PadStay(
            booking, ready, charge, charge - GAUGE_SLACK, duration, max(now - booking.end, 0.0)
        )

    charge, slack = state.battery.charge, 0.0 if charger.partial else GAUGE_SLACK
    target = min(booking.target_charge if charger.partial else target, state.recharged.charge)
    idle = booking.found and seen.charge_on_arrival >= NEARLY_FULL * target and seen.rate == 0
    left = (
        0.0 if seen.stalled or idle else _seconds_left(scene, state, seen, booking, target - slack)
    )
    overrun = max(-left - state.report_interval - TOLERANCE, 0.0)
    if seen.stalled or idle or (charge > target and charger.partial):
        target, slack = min(charge, state.recharged.charge), GAUGE_SLACK
    elif not patient and (charger.partial or overrun):
        target, slack, left = charge, GAUGE_SLACK, 0.0
    ready = max(now + max(left, 0.0), seen.since + duration)
    late = now - seen.since if is_uncharged(state) else max(itinerary.late, overrun)
    joules = float(joules_to_charge(state.battery, charge, target))
    booking = replace(_retimed(scene, seen, booking, ready, calendar), joules=joules)
    if not patient and not seen.stalled:
        booking = replace(booking, target_charge=target)
    return PadStay(booking, ready, target, target - slack, duration, late)


def _seconds_left(
    scene: Scene, state: UavState, seen: Stay, booking: Booking, target: float
) -> float:
    """Return how long charging will go on. It is negative for a swap that should be over."""
    charger, charge = scene.mission.charger(state.uav), state.battery.charge
    if charge >= target:
        return 0.0
    pad = scene.fleet.ugvs[booking.ugv].pads[booking.pad]
    usual = pad.slowness * float(charger.seconds(charge, target))
    begins_in = seen.since + pad.delay - scene.now
    left = usual + (max(begins_in, 0.0) * (seen.rate == 0) if charger.partial else begins_in)
    measured = (target - charge) / seen.rate if seen.rate > 0 else 0.0
    slow = measured > _SLOW * max(left, 0.0) + TOLERANCE
    return measured if slow or (measured and booking.found and not charger.partial) else left


def _retimed(
    scene: Scene, seen: Stay, booking: Booking, ready: float, calendar: Calendar
) -> Booking:
    """Return the booking of a stay, with the times that are now expected."""
    mission, now = scene.mission, scene.now
    start, end = seen.since - mission.landing_time, ready + mission.takeoff_time
    start = booking.start if abs(start - booking.start) <= TOLERANCE else start
    end = max(
        booking.end if abs(end - booking.end) <= TOLERANCE else end,
        now + (TOLERANCE if ready <= now else LATENCY),
    )
    # It is there whatever the calendar says, so it takes a pad that no other UAV is on.
    free = calendar.free_pads(booking.ugv, now, now + LATENCY, 0.0) or [booking.pad]
    release = booking.release_position
    if booking.ugv not in scene.on_call:
        release = scene.motion.release_point(booking.ugv, now, end)
    elif ready <= now:
        release = scene.ugv_point(booking.ugv, now)
    return replace(
        booking,
        pad=booking.pad if booking.pad in free else free[0],
        start=start,
        end=end,
        release_position=release,
        delay=booking.delay + end - booking.end,
        risk=0.0,
        rest=None,
        committed=True,
        reason="charging",
    )


def _found(state: UavState, seen: Stay, target: float) -> Booking:
    """Return a booking for a UAV that is on a pad with no orders to be there."""
    return Booking(
        ugv=seen.ugv,
        pad=seen.pad or 0,
        depart_time=seen.since,
        start=seen.since,
        end=seen.since,
        position=state.position,
        release_position=state.position,
        resume_visit=state.next_visit,
        due_at_resume=seen.since,
        arrival_charge=seen.charge_on_arrival,
        target_charge=target,
        found=True,
    )
