"""The simple rule that the planner is measured against must be a fair opponent."""

from dataclasses import replace

import pytest

from rrrp_planner.sim.run import fly
from rrrp_planner.sim.sites import generate_farm


@pytest.fixture(scope="module")
def farm():
    """Three UAVs and one pad, with batteries and charges of a third the usual."""
    mission, curve = generate_farm(1, uavs=3, pads=1, zones=0), ((0, 0), (0.8, 500), (1, 900))
    uavs = tuple(replace(uav, battery_wh=40.0, charge_curve=curve) for uav in mission.uavs)
    return replace(mission, uavs=uavs)


def flown(mission, policy, duration):
    events = []
    outcome = fly(mission, policy, duration, watch=lambda world, *_: events.extend(world.events))
    return outcome, sorted(events, key=lambda event: event.time)


def test_it_rests_keeps_the_pad_busy_and_charges_to_its_level(farm):
    outcome, events = flown(farm, "queue-80", 3500.0)
    assert (outcome.failure, outcome.double_bookings, outcome.skipped_nodes) == (None, 0, 0)
    assert outcome.rests >= 3
    charges = [event.charge for event in events if event.kind == "recharged"]
    assert len(charges) >= 5
    assert charges == pytest.approx([0.8] * len(charges), abs=0.03)
    first = next(event.time for event in events if event.kind == "docked")
    assert outcome.pad_time > 0.85 * (3500 - first)
    left, docked = ([e.uav for e in events if e.kind == kind] for kind in ("departed", "docked"))
    assert docked == left[: len(docked)]


def test_with_no_site_it_meets_moving_ugvs_and_uses_most_of_each_battery(site):
    outcome, events = flown(site, "queue-100", 3000.0)
    assert (outcome.failure, outcome.rests, outcome.skipped_nodes) == (None, 0, 0)
    charges = [event.charge for event in events if event.kind == "docked"]
    assert len(charges) >= 3
    assert sum(charges) / len(charges) < 0.45
