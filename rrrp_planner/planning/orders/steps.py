"""Each UAV's orders as steps. `Step` says what they mean."""

from __future__ import annotations

import math
from dataclasses import replace

from rrrp_planner.planning import tuning
from rrrp_planner.planning.bookings.booking import Booking
from rrrp_planner.planning.choice import Choice, Outcome
from rrrp_planner.planning.landing import set_down_spot
from rrrp_planner.planning.orders.paths import Path, Paths, way_down
from rrrp_planner.planning.orders.traffic import Traffic
from rrrp_planner.planning.plan import Assignment, Step, StepKind
from rrrp_planner.tracking.state import Health, Phase, UavState


def take_off_window(state: UavState) -> float:
    """Return for how long after a plan its leave to take off holds."""
    return max(tuning.TAKE_OFF_WINDOW, 4 * state.report_interval)


def steps_of(
    traffic: Traffic, state: UavState, orders: Assignment, ground_id: int
) -> tuple[Step, ...]:
    """Return the steps that go with an assignment: where the UAV is, and then where it goes."""
    name, scene = state.uav.name, traffic.decision.scene
    choice, stay = traffic.decision.choices[name], traffic.decision.situation.stays.get(name)
    if state.health is Health.OUT_OF_SERVICE:
        return ()
    onward = _onward(traffic, state, choice, replace(orders, id=ground_id) if stay else orders)
    take_off = traffic.take_offs.get(name)
    if onward and onward[0].kind is not StepKind.LAND:
        onward[0] = _with_window(traffic, state, onward[0])
    if stay:
        dock = _dock(traffic, state, stay.booking)
        return (replace(dock, duration=stay.duration, charge=stay.threshold), *onward)
    if state.phase is Phase.RESTING and state.available:
        until = take_off.time if take_off else math.inf
        if until > scene.now:  # it may still be coming down
            return (
                Step(kind=StepKind.LAND, id=ground_id, path=(state.position,), until=until),
                *onward,
            )
    return tuple(onward)


def _with_window(traffic: Traffic, state: UavState, step: Step) -> Step:
    scene, take_off = traffic.decision.scene, traffic.take_offs.get(state.uav.name)
    by = scene.now + take_off_window(state)
    if take_off is None and state.available:  # it is thought to be flying already
        return replace(step, take_off_by=by + scene.mission.planner.replan_period)
    if take_off is None:  # it is silent, so it may only end a rest and go to its booked pad
        ends_rest = step.kind is StepKind.FLY and state.phase is Phase.RESTING
        return step if ends_rest else replace(step, take_off_by=-math.inf)
    # On a pad, the charge says when it is ready.
    waits = take_off.punctual or state.stay is None
    after = take_off.time if waits and take_off.time > scene.now else -math.inf
    if step.kind is StepKind.FLY and state.stay is None:  # it has a pad booked, whatever happens
        by = take_off.time + tuning.CROWDED_WITHIN
    elif take_off.punctual:
        by = min(by, take_off.time + max(tuning.TIMING_TOLERANCE, state.report_interval))
    return replace(step, take_off_after=after, take_off_by=by)


def _onward(traffic: Traffic, state: UavState, choice: Choice, orders: Assignment) -> list[Step]:
    """Return the steps from the UAV's take-off, or from now if it is flying."""
    paths = traffic.paths[state.uav.name]
    if choice.booking:
        return _recharge(traffic, state, choice.booking, paths)
    land = Step(kind=StepKind.LAND, id=orders.id, until=math.inf)
    if choice.outcome is Outcome.PARK and choice.spot:
        fly = Step(kind=StepKind.FLY, id=orders.id, path=paths.to_ground)
        return [fly, replace(land, path=(choice.spot.point,))]
    if choice.outcome in (Outcome.FLY_ON, Outcome.AWAIT_UGV):
        return [_tour(state, paths, orders.id, -1, orders.valid_until), land]
    return [land] if choice.outcome is Outcome.LAND else []


def _tour(state: UavState, paths: Paths, number: int, last_node: int, until: float) -> Step:
    return Step(
        kind=StepKind.TOUR,
        id=number,
        path=paths.to_tour,
        first_node=state.uav.tour.node(paths.next_visit),
        last_node=last_node,
        until=until,
    )


def _recharge(traffic: Traffic, state: UavState, booking: Booking, paths: Paths) -> list[Step]:
    number, steps = booking.id, []
    if paths.tours:
        last_node = state.uav.tour.node(booking.resume_visit - 1) if booking.from_node else -1
        steps.append(_tour(state, paths, number, last_node, booking.depart_time))
    until = traffic.clearances.approaches[state.uav.name].close_in
    fly = Step(kind=StepKind.FLY, id=number, path=paths.to_pad, until=until)
    if rest := booking.rest:
        latest = max(rest.until, traffic.decision.scene.now) + tuning.CROWDED_WITHIN
        fly = replace(fly, take_off_after=rest.until, take_off_by=latest)
        if paths.to_ground:
            steps.append(Step(kind=StepKind.FLY, id=number, path=paths.to_ground))
            steps.append(Step(kind=StepKind.LAND, id=number, path=(rest.point,), until=rest.until))
    return [*steps, fly, _dock(traffic, state, booking)]


def _dock(traffic: Traffic, state: UavState, booking: Booking) -> Step:
    mission = traffic.decision.scene.mission
    charger = mission.charger(state.uav)
    vacate_at = traffic.clearances.vacate_at.get(booking.id, math.inf)
    return Step(
        kind=StepKind.DOCK,
        id=booking.id,
        ugv=mission.ugvs[booking.ugv].name,
        pad=booking.pad,
        duration=float(charger.seconds(1.0, 1.0)),
        charge=booking.target_charge - (0.0 if charger.partial else tuning.GAUGE_SLACK),
        vacate_at=vacate_at,
        path=_way_off(traffic, state, booking, vacate_at) if vacate_at < math.inf else (),
    )


def _way_off(traffic: Traffic, state: UavState, booking: Booking, time: float) -> Path:
    """Return the path from a pad that must be freed, to a site or the ground nearby."""
    scene, name = traffic.decision.scene, state.uav.name
    stands = scene.routes.stoppers[booking.ugv]
    pad = booking.release_position if stands else scene.motion.point(booking.ugv, time)
    spot = traffic.decision.choices[name].spot if state.stay else None
    if spot is None:
        index = scene.mission.uavs.index(state.uav)
        spot = set_down_spot(scene, index, pad, _waiters(traffic, booking))
    path = way_down(traffic.paths[name].flight, state.uav.tour.top, pad, spot.point, True)
    # A follower needs both ends, to shift the path if the UGV is somewhere else by then.
    start = () if path[0][:2] == pad[:2] else (pad,)
    return (*start, *path) if path[-1] == spot.point else (*start, *path, spot.point)


def _waiters(traffic: Traffic, booking: Booking) -> list[complex]:
    """Return the offsets from a UGV at which UAVs will wait for it."""
    bookings = (choice.booking for choice in traffic.decision.choices.values())
    return [
        complex(*b.aside)
        for b in bookings
        if b and b.aside and b.ugv == booking.ugv and b.start > booking.start
    ]
