"""What a plan must take as given: UAVs that are on pads, on the ground, or silent."""

from __future__ import annotations

import math
from collections.abc import Mapping
from dataclasses import dataclass, field, replace
from statistics import median

from rrrp_planner.mission import Mission
from rrrp_planner.planning.booking import Booking, Choice, Outcome
from rrrp_planner.planning.calendar import Calendar, Claim
from rrrp_planner.planning.deadlines import is_uncharged
from rrrp_planner.planning.graph.reach import ReachCache
from rrrp_planner.planning.itinerary import Itinerary, Manoeuvre, is_down
from rrrp_planner.planning.landing import WAITING_RINGS
from rrrp_planner.planning.plan import StepKind
from rrrp_planner.planning.scene import Scene
from rrrp_planner.planning.sortie import Sortie
from rrrp_planner.planning.stays import PadStay, expect_stay
from rrrp_planner.tracking.state import Health, Phase, UavState

_GIVES_UP_WITHIN = 120.0  # seconds, for a follower that waits for its pad and hears nothing
_LONGEST_COOL_DOWN = 900.0  # seconds for which a UAV that gains no charge keeps a wanted pad


@dataclass
class Situation:
    """``calendar`` holds all that is given. Each UAV has a sortie, or is ``unplanned``."""

    scene: Scene
    itineraries: Mapping[str, Itinerary]
    calendar: Calendar
    stays: dict[str, PadStay] = field(default_factory=dict)
    sorties: dict[str, Sortie] = field(default_factory=dict)
    unplanned: dict[str, Choice] = field(default_factory=dict)
    movable: set[str] = field(default_factory=set)  # they may be sent off their pads to make room
    suspect_pads: list[tuple[int, int]] = field(default_factory=list)  # dead, or with such a UAV


def assess(
    scene: Scene,
    itineraries: Mapping[str, Itinerary],
    reaches: ReachCache,
    gap: float,
    wary: bool = True,
    patient: bool = True,
) -> Situation:
    """Return the situation. Unless ``patient``, stays are cut short.

    If ``wary``, a UAV in the air keeps others off the pads that it has been cleared for, since it
    may not hear of a change.
    """
    situation = Situation(scene, itineraries, Calendar(scene, gap))
    late: dict[int, dict[int, tuple[str, float]]] = {}  # by UGV and pad: who overstays, how long
    for state in sorted(scene.fleet.uavs, key=lambda s: s.stay.since if s.stay else math.inf):
        name, itinerary = state.uav.name, itineraries[state.uav.name]
        sortie = Sortie(scene, state, itinerary, reaches)
        if state.stay:
            target = sortie.charging.target if state.available else 1.0
            stay = expect_stay(scene, state, itinerary, target, situation.calendar, patient)
            sortie = replace(sortie, stay=stay)
            if seconds := _keep_pad(sortie, stay, situation, patient):
                late.setdefault(stay.booking.ugv, {})[stay.booking.pad] = (name, seconds)
        elif state.phase is Phase.RESTING:
            situation.calendar.claim_ground(name, state.position, -math.inf, _leaves_at(sortie))
        elif state.phase is not Phase.TOURING and _is_at_a_site(state, scene):
            situation.calendar.claim_ground(name, state.position, -math.inf, scene.now)
        if is_heard(state, scene):
            situation.sorties[name] = sortie
        else:
            for kept in _keep_bookings(state, itinerary, situation):
                if (seconds := scene.now - kept.end) > 0:
                    late.setdefault(kept.ugv, {})[kept.pad] = (name, seconds)
        if (own := itinerary.booking) and own.alternate and own.committed and not is_down(state):
            until = own.start + _GIVES_UP_WITHIN  # it may not hear of another
            situation.calendar.claim_ground(name, own.alternate, -math.inf, until)
        for old in itinerary.clearances if wary and not sortie.is_down else ():
            claims = situation.calendar.clearances
            claims[old.ugv] = (*claims.get(old.ugv, ()), Claim(name, old.pad, old.start, old.end))
    for name, stay in situation.stays.items():
        booking, leaver = stay.booking, situation.sorties.get(name)
        leaves = leaver and not (leaver.grounded or leaver.itinerary.is_overdue)
        for pad in pads_taken(booking, scene) - {booking.pad}:
            until = booking.end if leaves else math.inf
            situation.calendar.close(name, booking.ugv, pad, scene.now, until)
    for ugv, pads in late.items():
        _distrust(ugv, pads, situation)
    ugvs = enumerate(scene.fleet.ugvs)
    situation.suspect_pads += [
        (n, p) for n, ugv in ugvs for p, pad in enumerate(ugv.pads) if pad.dead
    ]
    return situation


def pads_taken(booking: Booking, scene: Scene) -> set[int]:
    """Return the pads that a booking may take. Nobody knows which a UAV was found on."""
    return set(range(scene.mission.ugvs[booking.ugv].pads)) if booking.found else {booking.pad}


def is_heard(state: UavState, scene: Scene) -> bool:
    """Tell whether a UAV can be given new orders. One that is out of service is told to land."""
    if state.health is not Health.OUT_OF_SERVICE:
        return state.available
    return scene.now - state.time <= scene.mission.planner.silence_timeout


def changeover(mission: Mission) -> float:
    """Return the seconds in which one UAV gets clear of a pad and the next comes in."""
    aside = WAITING_RINGS[0] * mission.separation
    flights = {mission.flight(uav) for uav in mission.uavs}
    return math.ceil(
        max(2 * aside / f.speed + float(f.climb.time + f.descent.time) for f in flights)
    )


def reporting_lag(scene: Scene) -> float:
    """Return the seconds that it usually takes to see that a UAV has left."""
    return round(median([s.report_interval for s in scene.fleet.uavs if s.available] or [0.0]) / 2)


def _is_at_a_site(state: UavState, scene: Scene) -> bool:
    """Tell whether a UAV is seen on a site or just over it, though it is thought to be flying."""
    reach = scene.mission.separation / 2
    return any(math.dist(site, state.position) < reach for site in scene.mission.landing_sites)


def _leaves_at(sortie: Sortie) -> float:
    """Return until when a UAV on the ground is expected to be there."""
    booking = sortie.booking
    if booking is None or not sortie.state.available or sortie.itinerary.late or sortie.grounded:
        return math.inf
    return max(booking.rest.until if booking.rest and sortie.has_left else 0.0, sortie.scene.now)


def _keep_pad(sortie: Sortie, stay: PadStay, situation: Situation, patient: bool) -> float:
    """Enter a stay in the calendar, and return by how much it overruns."""
    scene, state, held_since = sortie.scene, sortie.state, sortie.itinerary.held_since
    situation.stays[sortie.name], booking = stay, stay.booking
    movable = state.available and _may_be_moved(sortie, situation, patient)
    for_good = sortie.grounded and not movable
    situation.calendar.enter(sortie.name, Choice(Outcome.RECHARGE, booking), for_good)
    if not state.available and stay.late:
        hold = booking.end + scene.mission.planner.booking_hold
        situation.calendar.close(sortie.name, booking.ugv, booking.pad, scene.now, hold)
    if not movable:
        return math.inf if for_good else max(stay.late, scene.now - (held_since or scene.now))
    situation.movable.add(sortie.name)
    if held_since is not None:
        situation.suspect_pads.append((booking.ugv, booking.pad))
    return sortie.itinerary.late if is_uncharged(state) else stay.late


def _may_be_moved(sortie: Sortie, situation: Situation, patient: bool) -> bool:
    """Tell whether a UAV with no sortie could free its pad, by a hop to the ground."""
    scene, seen = sortie.scene, sortie.state.stay
    others = (each for name, each in situation.itineraries.items() if name != sortie.name)
    asked = not sortie.grounded or any(each.urgent for each in others)
    cooling = seen and is_uncharged(sortie.state) and scene.now - seen.since < _LONGEST_COOL_DOWN
    if not asked or (cooling and patient) or sortie.itinerary.count(Manoeuvre.TAKE_OFF):
        return False
    return sortie.seconds_to_last_call > 2 * scene.params.leeway


def _distrust(ugv: int, late: Mapping[int, tuple[str, float]], situation: Situation) -> None:
    """Close the pads that are overstayed: for as long again, or for good if there is another."""
    scene, calendar = situation.scene, situation.calendar
    overdue = {pad for pad, (_, seconds) in late.items() if seconds > scene.params.leeway}
    has_another = len(overdue) < scene.mission.ugvs[ugv].pads
    for pad, (name, seconds) in late.items():
        until = math.inf if has_another and pad in overdue else scene.now + seconds
        calendar.close(name, ugv, pad, scene.now, until)
    if not has_another and (least := min(seconds for _, seconds in late.values())) < math.inf:
        calendar.doubts[ugv] = least


def _keep_bookings(state: UavState, itinerary: Itinerary, situation: Situation) -> list[Booking]:
    """Keep a silent UAV's pads, and return their bookings. It may never hear of a change."""
    calendar, booking, name = situation.calendar, itinerary.booking, state.uav.name
    stays_down = is_down(state) and itinerary.take_off_due is None
    rests_first = booking and booking.rest and not booking.at_once
    may_dock = booking and booking.cleared and not (stays_down or rests_first)
    lapsed = booking and not may_dock and situation.scene.now > booking.start
    if booking and not (lapsed or state.health is Health.OUT_OF_SERVICE):
        booking = replace(booking, reason="silent: its orders stand")
        calendar.enter(name, Choice(Outcome.RECHARGE, booking))
    else:
        booking = None
    situation.unplanned[name] = Choice(Outcome.UNPLANNED, booking)
    for step in itinerary.published.steps if itinerary.published else ():
        if step.kind in (StepKind.LAND, StepKind.DOCK) and step.path:
            calendar.claim_ground(name, step.path[-1], -math.inf)
    held = [*itinerary.withdrawn, *([booking] if booking and may_dock else [])]
    for each in held:  # it would not hear that another UAV had stayed too long before it
        calendar.close(name, each.ugv, each.pad, 2 * each.start - each.end, each.end)
    return held
