"""Near misses and trespasses that fall between two steps."""

import math

import numpy as np
import pytest
from shapely.geometry import LineString, Polygon
from shapely.ops import unary_union

from rrrp_planner.model.tour import Tour
from rrrp_planner.model.zones import Zone
from rrrp_planner.sim.body import Segment
from rrrp_planner.sim.conditions import Fault
from rrrp_planner.sim.hazards import Trespass
from rrrp_planner.sim.sites import generate_farm, generate_site, with_zones


@pytest.mark.parametrize(("charger", "closest"), [((450, -10), 5.0), ((450, -500), math.inf)])
def test_a_near_miss_between_steps_counts_only_near_a_pad(bench, charger, closest):
    east, west = Tour([(0, 0, 10), (2000, 0, 10)]), Tour([(900, 3, 14), (-2000, 3, 14)])
    rig = bench(uav={"tour": east}, other={"tour": west}, ugv={"tour": Tour([charger])})
    rig.order("tour")
    rig.order("tour", uav="other")
    rig.run(90, 10.0)  # they pass at 45 s
    assert rig.outcome.closest_approach == pytest.approx(closest)


def test_a_uav_that_is_down_is_not_in_the_way(bench):
    rig = bench(
        uav={"tour": Tour([(-300, -500, 3), (900, -500, 3)])}, other={"start_at": (0, -500, 0)}
    )
    rig.order("tour")
    rig.run(60)
    assert rig.outcome.closest_approach == math.inf


def test_time_in_zones_agrees_with_shapely(site):
    zones, rng = with_zones(site, 1, count=6).zones, np.random.default_rng(0)
    forbidden, trespass = unary_union([Polygon(zone.outline) for zone in zones]), Trespass(zones)
    metres = 0.0
    for zone in zones * 30:
        start, stop = np.mean(zone.outline, axis=0) + rng.normal(0, 150, (2, 2))
        line = LineString([start, stop])
        metres += line.intersection(forbidden).length
        trespass.note(Segment(0.0, line.length / 10, (*start, 0.0), (*stop, 0.0)))
    assert metres > 1000
    assert trespass.seconds == pytest.approx(metres / 10)


def test_flying_or_hovering_outside_a_fence_is_a_trespass():
    trespass = Trespass([Zone(((0, 0), (100, 0), (100, 100), (0, 100)), inclusion=True)])
    trespass.note(Segment(0.0, 10.0, (50, 50, 0), (150, 50, 0)))
    trespass.note(Segment(10.0, 17.0, (900, 50, 0), (900, 50, 0)))
    assert trespass.seconds == pytest.approx(12)


def test_a_run_counts_the_seconds_that_a_pilot_flies_in_a_zone(bench):
    zone = Zone(((-50, 100), (50, 100), (50, 230), (-50, 230)))
    rig = bench(zones=(zone,), faults=[Fault("uav", {"by_hand": True, "drift": 300j})])
    rig.run(40, 10.0)
    assert rig.outcome.zone_time == pytest.approx(13)


@pytest.mark.parametrize("seed", range(3))
def test_generated_zones_are_concave_and_clear_of_the_tours(seed):
    zoned = with_zones(generate_site(seed, 2, 2), seed, count=20, corners=50)
    assert [len(zone.outline) for zone in zoned.zones] == [50] * 20
    for mission in (zoned, generate_farm(seed, uavs=6, pads=2)):
        for area in (Polygon(zone.outline) for zone in mission.zones):
            assert area.is_valid and area.area < 0.9 * area.convex_hull.area
            tours = (LineString([*uav.tour.points, uav.tour.points[0]]) for uav in mission.uavs)
            assert min(map(area.distance, tours)) > 2 * mission.zone_margin
