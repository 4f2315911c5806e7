"""Who may close in on a pad, where the others wait, and where each lands if it cannot have its pad.

A UAV is cleared only for a pad that is seen to be free, and only if no other UAV comes first. So a
UAV that hears nothing more never closes on a pad that may be taken. The same goes for a site.
"""

from __future__ import annotations

import math
from collections import defaultdict
from collections.abc import Container, Iterator, Sequence
from dataclasses import replace
from itertools import chain

from rrrp_planner.model.tour import Point, distance_to_segment, flat
from rrrp_planner.planning.allocation import Allocation
from rrrp_planner.planning.booking import Booking, Rest
from rrrp_planner.planning.landing import WAITING_RINGS, is_clear_ground, places_beside
from rrrp_planner.planning.situation import Situation, pads_taken
from rrrp_planner.planning.sortie import Sortie

_CLOSE_BEHIND = 120.0  # seconds between two landings on one UGV, below which the later waits
_SOON = 300.0  # seconds before its turn, from which a UAV's waiting place is looked after
_ROOM = 2.1  # times the separation, between a waiting place and another UAV's way
Lane = tuple[complex, complex]


def confirm(allocation: Allocation, ids: Iterator[int]) -> None:
    """Give each booking its id, commit it if its time has come, and clear it or not."""
    situation, choices = allocation.situation, allocation.choices
    lines: dict[int, list[tuple[str, Booking]]] = defaultdict(list)  # each UGV's users, in order
    for name, stay in situation.stays.items():
        booking = stay.booking if stay.booking.id else replace(stay.booking, id=next(ids))
        situation.stays[name] = replace(stay, booking=booking)
        lines[booking.ugv].append((name, booking))
    for name in situation.unplanned:
        for withdrawn in situation.itineraries[name].withdrawn:
            lines[withdrawn.ugv].append((name, withdrawn))
    booked = ((name, choice.booking) for name, choice in choices.items() if choice.booking)
    alternates: set[Point | None] = set()
    for name, booking in sorted(booked, key=lambda each: (each[1].start, each[0])):
        others = (each for each in lines[booking.ugv] if each[0] != name)
        ahead = [each for each in others if _is_in_the_way(allocation, *each, booking)]
        if sortie := situation.sorties.get(name):
            waits = bool(ahead) or _is_overflown(situation, sortie, booking)
            booking = replace(
                booking,
                id=booking.id or next(ids),
                committed=booking.committed or _is_due(sortie, booking),
                rest=_cleared_rest(allocation, sortie, booking.rest),
                cleared=not waits,
                aside=_waiting_place(allocation, sortie, booking, ahead) if waits else None,
                alternate=_alternate(allocation, sortie, booking, alternates),
            )
        elif booking.aside is not None:  # it is silent, so it can be held only where it was told
            # It would keep the pad until it is heard again, so a site is the better place for it.
            has_site = booking.alternate in allocation.scene.mission.landing_sites
            booking = replace(booking, cleared=not ahead and (booking.cleared or not has_site))
        choices[name] = replace(choices[name], booking=booking)
        alternates.add(booking.alternate)
        lines[booking.ugv].append((name, booking))


def _is_due(sortie: Sortie, booking: Booking) -> bool:
    if sortie.is_down:
        return sortie.on_ground and booking.at_once
    return booking.depart_time - sortie.scene.now <= sortie.commit_lead


def _cleared_rest(allocation: Allocation, sortie: Sortie, rest: Rest | None) -> Rest | None:
    """Keep a UAV beside its site until those that come first are seen to have left it."""
    if rest is None or (sortie.on_ground and sortie.has_left):
        return rest
    scene, site = sortie.scene, flat(rest.point)
    if all(c.begin >= rest.since for c in allocation.calendar.claims_on(rest.point, sortie.name)):
        return replace(rest, aside=None)
    places = places_beside(scene, site, site + 1j, WAITING_RINGS)
    free = (place for place in places if not scene.is_site((place.real, place.imag, 0.0)))
    return replace(rest, aside=next(free, site) - site)


def _is_overflown(situation: Situation, sortie: Sortie, booking: Booking) -> bool:
    """Tell whether a UAV that should be flying elsewhere is on the pad, or just above it."""
    scene = situation.scene
    if not (sortie.has_left and booking.start < scene.now + _CLOSE_BEHIND):
        return False
    pad = scene.fleet.ugvs[booking.ugv].position
    others = (s for s in situation.sorties.values() if s is not sortie and not s.is_down)
    near = (s for s in others if math.dist(s.state.position, pad) < scene.mission.separation)
    return any(not (s.is_climbing_out or s.has_left) for s in near)


def _is_in_the_way(allocation: Allocation, name: str, earlier: Booking, booking: Booking) -> bool:
    """Tell whether a UAV's earlier booking takes the same pad, or lands just before on another."""
    situation, stay = allocation.situation, allocation.situation.stays.get(name)
    has_landed = stay is not None and earlier is stay.booking
    lands = max(earlier.start, situation.scene.now) if name in situation.sorties else earlier.start
    same_pad = booking.pad in pads_taken(earlier, situation.scene)
    return same_pad or (lands > booking.start - _CLOSE_BEHIND and not has_landed)


def _waiting_place(
    allocation: Allocation, sortie: Sortie, booking: Booking, ahead: Sequence[tuple[str, Booking]]
) -> complex:
    """Return the nearest offset from the pad that is clear of the others' ways, or the clearest."""
    scene, mission, pad = allocation.scene, allocation.scene.mission, flat(booking.position)
    if booking.aside is not None and booking.start > scene.now + _SOON:
        return booking.aside
    lanes = [lane for each in ahead[-3:] for lane in _lanes(allocation, *each, pad)]
    lanes = lanes or [(pad, pad)]
    places = places_beside(scene, pad, _comes_from(sortie, booking), WAITING_RINGS[:3])
    if booking.aside is not None and is_clear_ground(scene, pad, pad + booking.aside):
        places = chain([pad + booking.aside], places)
    best, most_room = pad + WAITING_RINGS[0] * mission.separation, -math.inf
    for place in places:
        if (room := min(distance_to_segment(place, *lane) for lane in lanes)) > most_room:
            best, most_room = place, room
        if room >= _ROOM * mission.separation:
            break
    return best - pad


def _comes_from(sortie: Sortie, booking: Booking) -> complex:
    if booking.rest:
        return flat(booking.rest.point)
    return flat(
        sortie.origin if sortie.has_left or booking.depart_from is None else booking.depart_from
    )


def _lanes(allocation: Allocation, name: str, booking: Booking, late: complex) -> list[Lane]:
    """Return the lines by which a UAV comes to its pad, and leaves it: on time, late or unused."""
    mission, choice = allocation.scene.mission, allocation.choices[name]
    sortie = allocation.situation.sorties.get(name)
    uav = sortie.uav if sortie else next(uav for uav in mission.uavs if uav.name == name)
    goal, lanes = uav.tour.place(booking.resume_visit), []
    if booking is choice.booking:
        waits = flat(booking.position) + (booking.aside or 0j)
        lanes.append((waits, flat(booking.position)))
        lanes += [(_comes_from(sortie, booking), waits)] if sortie else []
        lanes += [(flat(booking.position), flat(booking.alternate))] if booking.alternate else []
    elif choice.spot:  # it is on the pad, and may be going elsewhere than to its tour
        goal = flat(choice.spot)
    elif (onward := choice.booking) and onward.at_once:
        goal = flat(onward.rest.point if onward.rest else onward.position)
    release = flat(booking.release_position)
    heads_for = (mission.airspace.way(release, goal) or [goal])[0]
    return [*lanes, (release, heads_for), (late, heads_for)]


def _alternate(
    allocation: Allocation, sortie: Sortie, booking: Booking, taken: Container[Point | None]
) -> Point | None:
    """Return a site that no other UAV will land at, or else open ground, if there are sites."""
    scene, sites, pad = sortie.scene, sortie.scene.mission.landing_sites, flat(booking.position)
    if not sites:
        return None
    for site in sorted(sites, key=lambda site: (site != booking.alternate, abs(flat(site) - pad))):
        # With no planner, a UAV that rests there before would never be told to leave.
        if site not in taken and not allocation.calendar.claims_on(site, sortie.name):
            return site
    beside = places_beside(scene, pad, flat(sortie.origin), WAITING_RINGS)
    place = pad + booking.aside if booking.aside else next(beside, pad)
    return scene.mission.terrain.under((place.real, place.imag, booking.position[2]))
