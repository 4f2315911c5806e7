"""One round of planning: the usual allocation, and less polite ones if that endangers a UAV."""

from __future__ import annotations

from collections.abc import Collection, Iterator, Mapping
from dataclasses import replace

from rrrp_planner.planning.allocation import Allocation, unchanged
from rrrp_planner.planning.booking import Outcome
from rrrp_planner.planning.graph.policy import Policy
from rrrp_planner.planning.graph.reach import ReachCache
from rrrp_planner.planning.itinerary import Itinerary, Manoeuvre
from rrrp_planner.planning.landing import park
from rrrp_planner.planning.params import TAKE_OFF_WINDOW
from rrrp_planner.planning.scene import Scene
from rrrp_planner.planning.situation import assess


def decide(
    scene: Scene,
    itineraries: Mapping[str, Itinerary],
    reaches: ReachCache,
    policy: Policy,
    gap: float,
    news: Collection[str],
) -> Allocation:
    """Return a choice for every UAV. ``news`` names the vehicles that something happened to."""
    situation = assess(scene, itineraries, reaches, gap)
    standing = () if policy.equal_slots else unchanged(situation, news)
    best = Allocation(situation, policy, standing, fair=True)
    for other in _bolder(best, reaches, policy) if best.danger and not policy.equal_slots else ():
        # A small gain is not worth the upset.
        if other.danger < max(best.danger / 2, best.danger - 1.0):
            best, other.optimal = other, False
        if not best.danger:
            break
    _make_room(best)
    return best


def _bolder(first: Allocation, reaches: ReachCache, policy: Policy) -> Iterator[Allocation]:
    """Yield allocations that ask ever more of the UAVs which share pads with those in danger."""
    situation, scene = first.situation, first.scene
    flying = (name for name, sortie in situation.sorties.items() if not sortie.is_down)
    endangered = [
        n for n in flying if first.choices[n].severity > scene.share and n in first.wanted
    ]
    contested = {ugv for name in endangered for ugv in first.wanted[name]}
    bookings = {name: choice.booking for name, choice in first.choices.items() if choice.booking}
    rivals = {name for name, booking in bookings.items() if booking.ugv in contested}
    stays = [name for name, stay in situation.stays.items() if stay.booking.ugv in contested]
    given = (scene, situation.itineraries, reaches, situation.calendar.gap)
    kept = first.kept - rivals
    if len(rivals.union(endangered)) > 1:
        situation = assess(*given, wary=False)
        yield (again := Allocation(situation, policy, kept))
        if again.moved or scene.on_call:
            yield Allocation(situation, policy, kept, aligned=True)
    hurried = assess(*given, wary=False, patient=False) if stays else situation
    shorter = any(hurried.stays[name] != situation.stays[name] for name in stays)
    if shorter or hurried.movable - situation.movable:
        yield Allocation(hurried, policy, kept)


def _make_room(allocation: Allocation) -> None:
    """Send each UAV that is held on a pad to the ground, if another is about to need that pad."""
    situation, choices, now = allocation.situation, allocation.choices, allocation.scene.now
    long_waits = {name for name, each in situation.sorties.items() if each.has_waited_long}
    for name in sorted(n for n in situation.movable if choices[n].outcome is Outcome.STAY_DOWN):
        sortie, held = situation.sorties[name], situation.stays[name].booking
        lead = float(sortie.lift_off.time) + allocation.calendar.gap + 2 * TAKE_OFF_WINDOW
        ready = situation.stays[name].ready <= now
        wanted = any(
            (b.rest.until if b.rest else b.start) < now + lead or (ready and other in long_waits)
            for other, choice in choices.items()
            if (b := choice.booking) and (b.ugv, b.pad) == (held.ugv, held.pad)
            if not situation.itineraries[other].count(Manoeuvre.TAKE_OFF)
        )
        parked = park(sortie, allocation.calendar) if wanted else None
        if parked and parked.weight <= sortie.scene.budget:
            choices[name] = replace(choices[name], spot=parked.spot)
            allocation.calendar.enter(name, choices[name])
