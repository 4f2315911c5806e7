"""When a plan must be looked at again, even if nothing unexpected happens."""

from __future__ import annotations

import math
from collections.abc import Iterator

from rrrp_planner.planning.booking import Outcome
from rrrp_planner.planning.graph.policy import Policy
from rrrp_planner.planning.orders.dispatch import Dispatch
from rrrp_planner.planning.orders.separation import take_off_window
from rrrp_planner.planning.orders.steps import has_left_for
from rrrp_planner.planning.params import TAKE_OFF_WINDOW, TOLERANCE
from rrrp_planner.planning.sortie import Sortie
from rrrp_planner.planning.troubles import turn_is_due

_WATCHING = 10.0  # seconds between plans while a UAV is held up


def next_review(dispatch: Dispatch, policy: Policy) -> float:
    """Return the earliest moment that any UAV's orders need, or infinity."""
    allocation = dispatch.allocation
    now, times = allocation.scene.now, [dispatch.traffic.review_at]
    for sortie in allocation.situation.sorties.values():
        times += (_while_down if sortie.is_down else _in_flight)(dispatch, sortie)
        times.append(now + policy.review_in(sortie))
    for name, choice in allocation.situation.unplanned.items():
        # The pad of a silent UAV is in doubt from the moment that it should have left.
        stay = allocation.situation.stays.get(name)
        withdrawn = allocation.situation.itineraries[name].withdrawn
        ends = (each.end for each in (choice.booking, stay and stay.booking, *withdrawn) if each)
        times += [end + TOLERANCE for end in ends if end >= now]
    return min(times, default=math.inf)


def _while_down(dispatch: Dispatch, sortie: Sortie) -> Iterator[float]:
    """Leave to take off must be fresh when the UAV is ready, and lateness must be noticed."""
    scene = sortie.scene
    take_off = dispatch.traffic.take_offs.get(sortie.name)
    lead = take_off_window(sortie) / 2
    if (due := turn_is_due(sortie)) > scene.now:
        yield due
    if take_off is None:
        if not sortie.grounded:
            yield max(scene.now + TAKE_OFF_WINDOW, sortie.stay.ready - lead if sortie.stay else 0.0)
    elif take_off.due is None:
        yield max(take_off.ready - lead, scene.now + _WATCHING)
    elif take_off.by < take_off.due + TOLERANCE:
        yield take_off.due - lead
    else:
        seen = take_off.due + scene.mission.takeoff_time + 2 * sortie.state.report_interval
        yield max(min(seen + TOLERANCE, take_off.by), scene.now + _WATCHING / 2)


def _in_flight(dispatch: Dispatch, sortie: Sortie) -> Iterator[float]:
    """A rendezvous is committed before its departure, and a wait or a landing is watched."""
    scene, choice = sortie.scene, dispatch.allocation.choices[sortie.name]
    booking, progress = choice.booking, dispatch.itineraries[sortie.name].progress
    soon = scene.now + _WATCHING
    if booking and sortie.is_climbing_out and booking.priced_at < scene.now:
        yield soon
    if progress:
        lands = progress.stuck_since + progress.seconds_left + scene.mission.landing_time
        yield max(lands + sortie.state.report_interval + TOLERANCE, soon)
    elif booking and has_left_for(sortie, booking):
        flight = sortie.flight.landing(sortie.origin, booking.position)
        yield max(scene.now + float(flight.time), soon)
    elif booking:
        yield booking.depart_time + (TOLERANCE if booking.committed else -sortie.commit_lead)
    if choice.weight > scene.budget and choice.outcome is not Outcome.LAND:
        # It must be looked at again while it can still land.
        yield scene.now + min(sortie.seconds_to_last_call, sortie.seconds_allowed) / 4
