"""What stands between one UAV and the end of the horizon, in words for the operator."""

from __future__ import annotations

import math
from collections.abc import Iterable
from dataclasses import dataclass, replace

import numpy as np

from rrrp_planner.model.airframe import NO_HEADWAY
from rrrp_planner.model.tour import flat
from rrrp_planner.planning.booking import CERTAIN, Booking, Choice, Outcome, weight_of
from rrrp_planner.planning.deadlines import is_uncharged
from rrrp_planner.planning.graph.outlooks import later_risk
from rrrp_planner.planning.itinerary import Itinerary, Manoeuvre
from rrrp_planner.planning.scene import Scene
from rrrp_planner.planning.sortie import Sortie
from rrrp_planner.tracking.state import Health, Phase, UavState

_EASY = 0.4  # of a battery: a round trip this short cannot be a dead end
_BRIEF_HOLD = 300.0  # seconds for which a UAV may be held down without an alarm
_RUNNING_DOWN = 0.1  # of charge above the reserve, from which on a grounded UAV needs a pad
_EMERGENCIES = {
    Outcome.RESCUE: "the best rescue: it needs the reserve",
    Outcome.AWAIT_UGV: "no pad within reach, unless a missing UGV returns",
    Outcome.LAND: "no pad can be reached",
}
_FAILURES = {
    Manoeuvre.DEPARTURE: "it did not leave its tour when told",
    Manoeuvre.LANDING: "it did not get down in time",
    Manoeuvre.AIM: "it came down beside its pad",
    Manoeuvre.TAKE_OFF: "it has not taken off as told",
}


@dataclass(frozen=True)
class Trouble:
    """``weight`` is what it adds to the plan's risk, and ``danger`` says if an aircraft runs it."""

    reason: str
    weight: float = 0.0
    alarm: bool = True
    danger: bool = False


def failures(itinerary: Itinerary) -> tuple[str, ...]:
    """Return what a UAV has failed to do, and has not made good."""
    failed = (words for manoeuvre, words in _FAILURES.items() if itinerary.count(manoeuvre))
    return tuple(failed) if itinerary.is_overdue else ()


def needs_a_pad(state: UavState) -> bool:
    """Tell whether a UAV on the ground is running so low that it should be let onto a pad."""
    return state.phase is Phase.RESTING and state.battery.charge < state.uav.reserve + _RUNNING_DOWN


def trouble_of(sortie: Sortie, choice: Choice) -> Trouble | None:
    """Return the trouble of a UAV that is heard, if it has any."""
    trouble = _grounded(sortie, choice) if sortie.grounded else None
    trouble = trouble or _in_flight(sortie, choice)
    trouble = trouble or (_held if choice.outcome is Outcome.STAY_DOWN else _dead_end)(sortie)
    words, state = list(failures(sortie.itinerary)), sortie.state
    on_road = sortie.on_ground and _is_in_the_road(sortie)
    if sortie.on_ground and (words or on_road):
        words.append(f"it is on {'a road' if on_road else 'the ground'} at {_place(state)}")
    if not words:
        return trouble
    danger = on_road or not sortie.is_down or (trouble is not None and trouble.danger)
    words += [trouble.reason] if trouble and trouble.reason != "recalled" else []
    return Trouble("; ".join(words), trouble.weight if trouble else 0.0, danger=danger)


def silent_trouble(state: UavState, bookings: Iterable[Booking], scene: Scene) -> Trouble | None:
    """Return the trouble of a silent UAV that keeps others off the pad of one of its bookings."""
    booking = next((each for each in bookings if scene.now > each.end), None)
    if state.health is not Health.SILENT or booking is None:
        return None
    ugv = scene.mission.ugvs[booking.ugv].name
    return Trouble(
        f"it may be on {ugv}, so no UAV is let onto that pad; if it is not, take it out of service"
    )


def _grounded(sortie: Sortie, choice: Choice) -> Trouble | None:
    state, scene = sortie.state, sortie.scene
    if choice.outcome in _EMERGENCIES:
        return None
    if state.health is Health.OUT_OF_SERVICE:
        return Trouble("out of service", alarm=False)
    if needs_a_pad(state) and choice.booking is None:
        low = f"it is down to {state.battery.charge:.0%} on the ground at {_place(state)}"
        return Trouble(f"{low}; recharge_now lets it onto a pad")
    if scene.recalled:
        return Trouble("recalled", alarm=False)
    wind, limit = scene.fleet.wind.speed, state.uav.max_wind
    remedy = "with no wind sensor, resume once the wind has dropped"
    return Trouble(
        f"it is kept down for a wind of {wind:.1f} m/s, as its max_wind is {limit:g}; {remedy}"
    )


def _in_flight(sortie: Sortie, choice: Choice) -> Trouble | None:
    rest = choice.booking and choice.booking.rest
    if choice.outcome in _EMERGENCIES:
        return Trouble(
            _EMERGENCIES[choice.outcome], CERTAIN * (choice.spot is not None), danger=True
        )
    if choice.outcome is Outcome.PARK:
        return Trouble("no pad can be had, so it lands and waits", CERTAIN)
    if rest and not sortie.is_down and not sortie.scene.is_site(rest.point):
        return Trouble(
            "no pad is free in time, so it must land beside one and wait; add a landing site",
            CERTAIN,
        )
    if is_uncharged(sortie.state) and sortie.itinerary.urgent:
        return Trouble("its charge did not rise, so it is to land again")
    if sortie.scene.now >= turn_is_due(sortie) and choice.booking:
        return Trouble(f"it has waited for a whole sortie at {_place(sortie.state)} to reach a pad")
    return None


def turn_is_due(sortie: Sortie) -> float:
    """Return when a wait on the ground calls for an alarm. In a queue, a long one is usual."""
    waits = sortie.on_ground and sortie.has_left and not sortie.charging.pad_price
    return sortie.itinerary.landed_at + sortie.endurance if waits else math.inf


def _held(sortie: Sortie) -> Trouble:
    scene, state, since = sortie.scene, sortie.state, sortie.itinerary.held_since
    held = "held on its pad" if sortie.stay else f"held on the ground at {_place(state)}"
    if dead_end := _dead_end(sortie):
        return replace(dead_end, reason=f"{held}: {dead_end.reason}")
    if sortie.reach is None:
        return Trouble(f"{held}: no pad is on offer for its next recharge", CERTAIN)
    if all(_is_spent(scene, ugv, sortie.battery.capacity) for ugv in scene.offered.tolist()):
        return Trouble(f"{held}: no UGV can spare the energy for its next recharge", CERTAIN)
    if is_uncharged(state):
        remedy = "unless its battery is only cooling, recharge_now lands it again"
        return Trouble(f"{held}: its charge did not rise; {remedy}", CERTAIN)
    if needs_a_pad(state):
        pads = np.abs(scene.motion.place(scene.offered, scene.now) - flat(sortie.origin)).min()
        down = float(sortie.flight.descent.effort) + scene.mission.landing_time
        left = sortie.battery.charge - (pads / sortie.flight.speed + down) * sortie.battery.rate
        why = "it has too little charge to reach a pad, and must be fetched"
        if left > sortie.rescue_floor:
            why = "only its reserve would get it to a pad, and recharge_now spends that"
        return Trouble(f"{held}: {why}", CERTAIN)
    seconds = 0.0 if since is None else scene.now - since
    if seconds > scene.mission.planner.horizon:
        return Trouble(f"{held}: it has had no safe sortie for a whole horizon", CERTAIN)
    return Trouble(f"{held} until it has a safe sortie", alarm=seconds > _BRIEF_HOLD)


def _is_spent(scene: Scene, ugv: int, joules: float) -> bool:
    state = scene.fleet.ugvs[ugv]
    if state.charge is None or state.ugv.battery_wh is None or state.ugv.depot:
        return False
    return (state.charge - state.ugv.reserve) * state.ugv.battery_wh * 3600.0 < joules


def _is_in_the_road(sortie: Sortie) -> bool:
    scene, position = sortie.scene, sortie.state.position
    drives = bool(scene.routes.moves.any() or scene.on_call)
    return (
        drives and not scene.is_site(position) and scene.mission.terrain.is_on_road(flat(position))
    )


def _place(state: UavState) -> str:
    x, y, _ = state.position
    return f"({round(x)}, {round(y)})"


def _dead_end(sortie: Sortie) -> Trouble | None:
    """Return the first node within the horizon that no sortie can serve safely."""
    reach, tour, scene = sortie.reach, sortie.uav.tour, sortie.scene
    if reach is None or reach.hardest < _EASY * sortie.endurance:
        return None
    trip = reach.round_trip
    risk = later_risk(sortie, trip.effort, np.abs(trip.doubt))[0]
    weight = weight_of(risk) * sortie.repeats(sortie.begins + trip.time + sortie.charging.stay)
    visits = sortie.next_visit + np.arange(tour.visits_per_cycle)
    dead = visits[weight[visits % tour.visits_per_cycle] > scene.budget]
    # The patrol stops at the node before, however long the leg from there would take.
    stops_at = (
        sortie.due_at(dead[:1] - 1)[0] if len(dead) and dead[0] > sortie.next_visit else -math.inf
    )
    if len(dead) == 0 or stops_at > scene.now + scene.mission.planner.horizon:
        return None
    index, stations = int(dead[0]) % tour.visits_per_cycle, scene.stations[sortie.name]
    part = "node" if stations.node_at(index) >= 0 else "the leg to node"
    node, share = f"{part} {stations.node_ahead(index)}", trip.effort[index] / sortie.endurance
    if sortie.flight.slowest <= NO_HEADWAY and trip.time[index] > sortie.endurance:
        why = "the way there or back cannot be flown against the wind"
    else:
        why = f"from a pad to it and back takes {share:.0%} of a charge"
    return Trouble(f"{node} is a dead end: {why}", float(min(weight[index], CERTAIN)))
