"""One round of planning: from the tracked fleet to a choice for every UAV."""

from __future__ import annotations

from collections.abc import Collection, Mapping
from dataclasses import dataclass, replace

from rrrp_planner.planning import tuning
from rrrp_planner.planning.allocation import allocate
from rrrp_planner.planning.bookings.calendar import Calendar
from rrrp_planner.planning.bookings.commitments import review
from rrrp_planner.planning.bookings.itinerary import Itinerary
from rrrp_planner.planning.choice import Choice, Outcome, weight_of
from rrrp_planner.planning.edges.edges import make_edges
from rrrp_planner.planning.edges.policy import Policy
from rrrp_planner.planning.edges.reach import Reach
from rrrp_planner.planning.landing import park
from rrrp_planner.planning.queueing import with_choices
from rrrp_planner.planning.scene import Scene
from rrrp_planner.planning.situation import Situation, assess


@dataclass(frozen=True)
class Decision:
    """A choice for every UAV of the mission, by name."""

    scene: Scene
    situation: Situation
    choices: dict[str, Choice]
    optimal: bool

    @property
    def danger(self) -> float:
        """The rank of the UAVs in the air, beyond the budget."""
        flying = (name for name, sortie in self.situation.sorties.items() if not sortie.is_down)
        ranks = (self.choices[name].rank + self._stranded(name) for name in flying)
        return max(sum(ranks) - self.scene.budget, 0.0)

    def in_the_way(self) -> list[str]:
        """Return the UAVs that are held on pads which others have booked."""
        booked = {(b.ugv, b.pad) for choice in self.choices.values() if (b := choice.booking)}
        return [
            name
            for name, stay in self.situation.stays.items()
            if self.choices[name].outcome is Outcome.STAY_DOWN
            and (stay.booking.ugv, stay.booking.pad) in booked
        ]

    def _stranded(self, name: str) -> float:
        parks = self.choices[name].outcome is Outcome.PARK and not self.scene.recalled
        return self.scene.budget * parks


def decide(
    scene: Scene,
    itineraries: Mapping[str, Itinerary],
    reaches: Mapping[str, Reach | None],
    policy: Policy,
) -> Decision:
    """Plan with every stay as long as it wants. If that endangers a UAV, cut the stays short."""
    cleared = {itinerary.cleared_id for itinerary in itineraries.values()}
    situation = assess(scene, itineraries, reaches, policy.equal_slots, patience=1.0)
    decision = _choose(scene, situation, policy, cleared)
    has_slack = situation.stays or any(pad.dead for ugv in scene.fleet.ugvs for pad in ugv.pads)
    for patience in tuning.PATIENCE if has_slack and not policy.equal_slots else ():
        if decision.danger == 0.0:
            break
        situation = assess(scene, itineraries, reaches, policy.equal_slots, patience)
        hurried = _choose(scene, situation, policy, cleared)
        if hurried.danger < max(decision.danger / 2, decision.danger - 1.0):
            decision = replace(hurried, optimal=False)
    return _make_room(decision, policy, cleared)


def _choose(
    scene: Scene,
    situation: Situation,
    policy: Policy,
    cleared: Collection[int],
    held: Collection[str] = (),
) -> Decision:
    """Give out the pads in order of right: to committed UAVs, the rest, and last to the ``held``.

    Nobody else gets the pad that a held UAV is on.
    """
    calendar = _closed_for(situation, held)
    sorties = [sortie for name, sortie in situation.sorties.items() if name not in held]
    choices = review(sorties, policy, calendar, cleared)
    free = [sortie for sortie in sorties if sortie.name not in choices]
    spent = sum(max(situation.sorties[n].held_weight, c.rank) for n, c in choices.items())
    budget = scene.budget - spent if spent < scene.budget else scene.share * len(free)
    allocation = allocate(free, policy, with_choices(calendar, choices), budget)
    choices.update(allocation.choices)
    for name in held:
        own = with_choices(_closed_for(situation, [n for n in held if n != name]), choices)
        edges = make_edges(situation.sorties[name], policy, own)
        choices[name] = edges.choice(edges.cheapest(edges.within(scene.share)), own)
    choices = {**_without_unsafe_take_offs(scene, situation, choices), **situation.unplanned}
    return Decision(scene, situation, choices, allocation.optimal and not held)


def _closed_for(situation: Situation, held: Collection[str]) -> Calendar:
    calendar = situation.calendar.copy()
    for name in held:
        booking = situation.stays[name].booking
        calendar.close(booking.ugv, booking.pad, calendar.now)
    return calendar


def _without_unsafe_take_offs(
    scene: Scene, situation: Situation, choices: dict[str, Choice]
) -> dict[str, Choice]:
    """Keep a UAV down if the fleet is over its budget, and its sortie is over its share."""
    if sum(choice.weight for choice in choices.values()) <= scene.budget * (1 + 1e-9):
        return choices

    def unsafe(name: str) -> bool:
        sortie, booking = situation.sorties[name], choices[name].booking
        if booking is None or not sortie.is_down:
            return False
        return bool(weight_of(booking.risk) * sortie.repeats(booking.end) > scene.share)

    return {n: Choice(Outcome.STAY_DOWN) if unsafe(n) else c for n, c in choices.items()}


def _make_room(decision: Decision, policy: Policy, cleared: Collection[int]) -> Decision:
    """Find a site for each held UAV whose pad is wanted, or else send the others elsewhere."""
    situation, choices, stuck = decision.situation, dict(decision.choices), []
    for name in decision.in_the_way():
        parked = park(situation.sorties[name], with_choices(situation.calendar, choices))
        if parked and parked.weight <= decision.scene.share:
            choices[name] = replace(choices[name], spot=parked.spot)
        else:
            stuck.append(name)
    if stuck:
        elsewhere = _choose(decision.scene, situation, policy, cleared, held=stuck)
        if elsewhere.danger <= decision.danger:
            return elsewhere
    return replace(decision, choices=choices)
