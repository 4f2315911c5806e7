"""When a plan must be looked at again, even if nothing unexpected happens."""

from __future__ import annotations

from collections.abc import Iterator

from rrrp_planner.planning import tuning
from rrrp_planner.planning.choice import Outcome
from rrrp_planner.planning.edges.policy import Policy
from rrrp_planner.planning.landing import seconds_to_land
from rrrp_planner.planning.orders.steps import take_off_window
from rrrp_planner.planning.orders.traffic import Traffic
from rrrp_planner.tracking.state import UavState


def next_review(traffic: Traffic, policy: Policy) -> float:
    """Return the earliest moment that any UAV's orders need, or infinity."""
    states = traffic.decision.scene.fleet.uavs
    needs = (_while_down, _on_a_pad, _before_a_pad, _in_danger)
    times = [time for state in states for need in needs for time in need(traffic, state)]
    now, sorties = traffic.decision.scene.now, traffic.decision.situation.sorties.values()
    return min([*times, *(now + policy.review_in(s) for s in sorties)], default=float("inf"))


def _while_down(traffic: Traffic, state: UavState) -> Iterator[float]:
    """Leave to take off must be fresh when the UAV is ready."""
    decision, name = traffic.decision, state.uav.name
    now, stay = decision.scene.now, decision.situation.stays.get(name)
    take_off, lead = traffic.take_offs.get(name), take_off_window(state) / 2
    if take_off and take_off.time > now + 2 * lead - state.report_interval - tuning.LATENCY:
        yield take_off.time - lead
    elif take_off:  # a plan in the moments before a delayed take-off would only delay it again
        missed = take_off.time + tuning.TIMING_TOLERANCE + state.report_interval
        yield missed if take_off.punctual else max(now + lead, missed)
    elif decision.choices[name].outcome is Outcome.STAY_DOWN and not decision.scene.recalled:
        yield max(now + tuning.RETRY_HELD, stay.ready - lead if stay else now)


def _on_a_pad(traffic: Traffic, state: UavState) -> Iterator[float]:
    """A pad stays booked while it is taken, and a UAV is put off it only if that must be."""
    name, scene = state.uav.name, traffic.decision.scene
    stay, take_off = traffic.decision.situation.stays.get(name), traffic.take_offs.get(name)
    if stay is None:
        return
    if take_off:
        gone = max(stay.booking.end, take_off.time + scene.mission.takeoff_time)
        yield gone + state.report_interval + tuning.LEAST_GAP
    if stay.booking.id in traffic.clearances.vacate_at:
        vacate_at = traffic.clearances.vacate_at[stay.booking.id]
        yield vacate_at - state.report_interval - tuning.TIMING_TOLERANCE if take_off else vacate_at


def _before_a_pad(traffic: Traffic, state: UavState) -> Iterator[float]:
    """A rendezvous is committed before its departure, and a wait ends when the pad is clear."""
    decision, name = traffic.decision, state.uav.name
    booking, sortie = decision.choices[name].booking, decision.situation.sorties.get(name)
    if booking is None:
        return
    now, interval = decision.scene.now, state.report_interval
    if sortie is None:  # it is silent, and its next sortie is planned while it should be charging
        charging = booking.end - take_off_window(state) / 2
        yield charging if charging > now else booking.end + tuning.LEAST_GAP
        return
    if not sortie.is_down and not booking.committed:
        yield booking.depart_time - sortie.commit_lead
    yield (
        max(booking.start + decision.scene.mission.landing_time + interval, now)
        + tuning.TIMING_TOLERANCE
    )
    clearance = traffic.clearances.approaches[name]
    if clearance.close_in > clearance.booked + tuning.LATENCY:
        yield clearance.booked - interval


def _in_danger(traffic: Traffic, state: UavState) -> Iterator[float]:
    """A UAV with a poor chance must be told to land while it still can."""
    decision, name = traffic.decision, state.uav.name
    choice, sortie = decision.choices[name], decision.situation.sorties.get(name)
    flies = sortie and not sortie.is_down and choice.outcome is not Outcome.LAND
    if sortie and flies and choice.weight > decision.scene.budget:
        yield decision.scene.now + seconds_to_land(sortie) / 4
