"""The verdict against numbers worked by hand, and its estimates against the simulator."""

import random
import re
from dataclasses import replace

import pytest

from rrrp_planner.mission import Depot, Mission, Uav, Ugv, WindForecast, Zone
from rrrp_planner.model.energy import MeasuredEnergy
from rrrp_planner.model.tour import Tour
from rrrp_planner.sim.feasibility import assess
from rrrp_planner.sim.feasibility.problems import problems_of
from rrrp_planner.sim.feasibility.trial import fly_trial
from rrrp_planner.sim.run import fly
from rrrp_planner.sim.sites import generate_site
from rrrp_planner.sim.weather import Weather

DOCK = Ugv(name="dock", speed=1.0, tour=Tour([(0, 0)]))
CURVE = ((0.0, 0.0), (0.8, 1200.0), (1.0, 1800.0))


def truck(points, speed=2.0, **keys):
    return Ugv(name="truck", speed=speed, tour=Tour(points, back_and_forth=True), **keys)


def alone(aircraft, *ugvs, **keys):
    return Mission(uavs=(aircraft,), ugvs=ugvs or (DOCK,), **keys)


def quick(mission):
    return assess(mission, with_trial=False)


def uav(points, name="uav", **keys):
    """A charge gives it 918 s, or 9,180 m."""
    usual = {"speed": 10.0, "battery_wh": 60.0, "energy": MeasuredEnergy(200.0, 220.0, 6.0)}
    tour = points if isinstance(points, Tour) else Tour(points)
    return Uav(name=name, tour=tour, **usual | keys)


def fleet(count, pads, sites=0, **keys):
    tours = ([(300, 0, z), (600, 300, z), (300, 600, z)] for z in range(30, 200, 12))
    return Mission(
        uavs=tuple(uav(next(tours), f"uav{n}", **keys) for n in range(count)),
        ugvs=tuple(replace(DOCK, name=f"dock{n}", tour=Tour([(0, -80 * n)])) for n in range(pads)),
        landing_sites=tuple((-60.0, 40.0 * n, 0.0) for n in range(sites)),
    )


def test_a_leg_beyond_the_battery_is_named(site):
    far = replace(site.uavs[1], tour=Tour([(0, 0), (500, 0), (12_000, 0), (0, 500)]))
    (problem,) = quick(replace(site, uavs=(site.uavs[0], far))).problems
    assert problem.startswith("uav2: the leg from node 1 to node 2")
    assert "node 2 is a dead end" in problem


@pytest.mark.parametrize("battery_wh", [60.0, 70.0])
def test_the_way_from_a_far_pad_counts_as_well_as_the_way_back(battery_wh):
    """8,500 m out, a leg of 500 m, and 8,515 m back."""
    aircraft = uav([(0, 0, 40), (500, 0, 40), (500, 500, 40)], battery_wh=battery_wh)
    verdict = quick(Mission(uavs=(aircraft,), ugvs=(replace(DOCK, tour=Tour([(9000, 0)])),)))
    assert "at least 17,515 m" in verdict.problems[0]
    assert "No road or charger comes nearer to node 2 than 8,515 m" in verdict.problems[0]
    assert verdict.wind_limit is verdict.time_on_task is None


def test_two_chargers_too_far_apart_leave_a_gap_though_each_node_is_near_one():
    docks = (DOCK, replace(DOCK, name="far", tour=Tour([(12_000, 0)])))
    (problem,) = quick(Mission(uavs=(uav([(100, 0), (11_800, 0)]),), ugvs=docks)).problems
    assert "the leg from node 0 to node 1 takes at least 12,000 m" in problem


@pytest.mark.parametrize(("hold", "fits"), [(300, True), (700, False)])
def test_a_hold_can_make_a_dead_end(hold, fits):
    tour = Tour([(100, 0), (1000, 0)], holds=[0, hold])
    assert assess(Mission(uavs=(uav(tour),), ugvs=(DOCK,)), with_trial=False).sustainable is fits


def test_the_way_round_a_zone_counts():
    wall = Zone(((1000.0, -5000.0), (1100.0, -5000.0), (1100.0, 5000.0), (1000.0, 5000.0)))
    mission = Mission(uavs=(uav([(2000, 0), (2500, 0)]),), ugvs=(DOCK,))
    assert assess(mission, with_trial=False).sustainable
    assert "dead end" in quick(replace(mission, zones=(wall,))).problems[0]


def test_a_mission_whose_only_pad_is_in_a_zone_says_so():
    yard = Zone(((-50.0, -50.0), (50.0, -50.0), (50.0, 50.0), (-50.0, 50.0)))
    mission = Mission(uavs=(uav([(200, 0), (500, 0)]),), ugvs=(DOCK,), zones=(yard,))
    assert "every pad is in a keep-out zone" in assess(mission).problems[0]


def test_a_leg_that_cannot_be_flown_upwind_is_said_so():
    aircraft = uav([(100, 0), (1000, 0)], max_airspeed=12.0)
    (problem,) = quick(Mission(uavs=(aircraft,), ugvs=(DOCK,), wind=WindForecast(13, 90))).problems
    assert "the leg from node 0 to node 1" in problem
    assert "cannot be flown upwind" in problem


def test_the_simulator_serves_every_node_at_the_wind_limit_and_not_well_beyond_it():
    mission = Mission(uavs=(uav([(200, 0, 30), (2200, 0, 30)], max_airspeed=16.0),), ugvs=(DOCK,))
    limit = assess(mission, with_trial=False).wind_limit
    assert (limit.from_degrees % 180, limit.uav, limit.node) == (90, "uav", 1)

    def blown(speed):
        wind = (speed, limit.from_degrees)
        grounded = (replace(mission.uavs[0], start_at=(0.0, 0.0, 0.0)),)
        return replace(mission, uavs=grounded, wind=WindForecast(*wind, sd=1.0)), Weather(wind)

    windy, weather = blown(limit.speed)
    outcome = fly(windy, duration=2000, weather=weather)
    assert outcome.failure is None
    assert outcome.nodes_visited >= 4
    stormy, weather = blown(limit.speed + 4)
    assert fly(stormy, duration=800, weather=weather).nodes_visited <= 1
    assert "in the forecast wind" in quick(stormy).problems[0]


def test_a_forecast_is_judged_with_its_error():
    aircraft = uav([(200, 0, 30), (900, 0, 30)], max_wind=8.0)
    assert quick(alone(aircraft, wind=WindForecast(6, 90, sd=0.5))).wind_limit.speed == 8
    doubtful = quick(alone(aircraft, wind=WindForecast(6, 90, sd=1.5)))
    assert "max_wind of 8 m/s keeps it down in a wind of 9.0 m/s" in doubtful.problems[0]
    assert doubtful.work_stops_after is None
    stormy = quick(alone(aircraft, wind=WindForecast(10, 90, sd=1.0)))
    assert (stormy.work_stops_after, stormy.remedies) == (0, ["wait for a forecast of 6 m/s"])


def test_the_longest_sortie_is_named_when_the_battery_would_do():
    """The far node is 400 s there and back, and more with the climbs."""
    aircraft = uav([(200, 0, 30), (2000, 0, 30)], longest_sortie=400.0)
    verdict = quick(alone(aircraft))
    assert "its longest_sortie of 400 s" in verdict.problems[0]
    assert verdict.remedies[0] == "give uav a longest_sortie of 480 s"
    assert quick(alone(replace(aircraft, longest_sortie=480.0))).sustainable


def test_the_climb_to_transit_height_counts():
    mission = alone(uav([(200, 0, 30), (3200, 0, 30)]))
    assert not problems_of(mission)
    assert problems_of(replace(mission, transit_height=120.0))


def test_a_leg_longer_than_the_battery_is_flown_in_parts_with_cover_legs():
    ends = Tour([(0, 30, 30), (12_000, 30, 30)], back_and_forth=True)
    docks = [replace(DOCK, name=f"d{x}", tour=Tour([(x, 0)])) for x in (0, 6000, 12_000)]
    assert problems_of(alone(uav(ends), *docks))
    assert not problems_of(alone(uav(ends, cover="legs"), *docks))
    (problem,) = problems_of(alone(uav(ends, cover="legs"), docks[0], docks[2]))
    assert "the leg from node 0 to node 1" in problem.text
    assert 3500 < problem.place.real < 8500


def test_a_fast_patrol_is_far_off_again_when_the_uav_comes_back():
    """At 8 m/s against 10, a node 3 km from a straight road is a round trip of 10 km."""
    aircraft, road = uav([(0, 200, 30), (0, 3000, 30)]), [(-9000, 0), (9000, 0)]
    assert not problems_of(alone(aircraft, truck(road, speed=1.0)))
    verdict = quick(alone(aircraft, truck(road, speed=8.0)))
    assert "give truck `patrol: on_call`" in verdict.remedies


def test_the_battery_that_is_offered_is_the_least_and_works_in_a_long_run():
    aircraft = uav([(100, 0, 30), (700, 300, 30), (1500, 0, 30)], battery_wh=20.0)
    verdict = assess(alone(aircraft))
    offered = float(re.search(r"(\d+) Wh", verdict.remedies[0])[1])
    assert problems_of(alone(replace(aircraft, battery_wh=0.9 * offered)))
    outcome = fly(alone(replace(aircraft, battery_wh=offered)), duration=3000, seed=1)
    assert not outcome.failed
    assert outcome.nodes_visited > 12
    stopped = fly(alone(aircraft), duration=1500).stopped_at
    assert verdict.work_stops_after == pytest.approx(stopped, abs=60)


def test_the_charger_that_is_offered_cures_a_far_node():
    mission = alone(uav([(100, 0, 30), (3000, 0, 30), (6000, 0, 30)]))
    (words,) = (each for each in quick(mission).remedies if "charger" in each)
    place = tuple(map(float, re.fullmatch(r"add a fixed charger at \[(.*), (.*)]", words).groups()))
    added = replace(DOCK, name="new", tour=Tour([place]))
    assert not problems_of(replace(mission, ugvs=(DOCK, added)))


def test_a_remedy_that_fails_its_trial_is_not_offered():
    """It starts with too little charge to reach the dock, which no other UGV's pace can mend."""
    aircraft = uav([(700, 0, 30), (700, 300, 30)], battery_wh=20.0, start_charge=0.3)
    verdict = assess(alone(aircraft, truck([(0, 0), (-50, 0)])))
    assert "From its start, no UGV comes within reach" in verdict.problems[0]
    assert verdict.remedies
    assert not any("fast" in words or "on_call" in words for words in verdict.remedies)


def test_several_problems_are_cured_together():
    far = uav([(100, 0, 30), (4500, 0, 30)])
    verdict = quick(alone(far, replace(DOCK, battery_wh=500.0)))
    assert len(verdict.problems) == 2
    assert "a power supply" in verdict.remedies[0]
    assert ", and give uav a battery" in verdict.remedies[0]


def test_a_uav_that_is_held_down_for_good_fails_the_trial():
    aircraft = uav([(300, 0), (600, 300), (8000, 0)], start_at=(0.0, 0.0, 0.0), battery_wh=20.0)
    problem = fly_trial(alone(aircraft), 600).problem
    assert "got no further on its way to node 2" in problem.text
    assert problem.stops_after < 200


def test_a_plain_shortage_of_pads_is_named_without_a_trial():
    verdict = assess(generate_site(1, uavs=30, ugvs=1, size=0.3))
    assert [problem[:12] for problem in verdict.problems] == ["too few pads"]
    assert verdict.trial_time == 0
    assert re.fullmatch(r"give \w+ [2-4] pads", verdict.remedies[1])


def test_slow_ugvs_with_a_pad_for_each_uav_are_not_blamed_on_the_pads():
    tours = ([(x, 100, z), (x + 300, 200, z), (x, 300, z)] for x, z in ((3300, 30), (3500, 45)))
    uavs = tuple(uav(tour, f"uav{n}", battery_wh=15.0) for n, tour in enumerate(tours))
    verdict = assess(Mission(uavs=uavs, ugvs=(truck([(0, 0), (4000, 0)], speed=2.0, pads=2),)))
    assert "no UGV comes within reach in time" in verdict.problems[0]
    assert verdict.work_stops_after < 230
    assert verdict.remedies
    assert not any("pads" in words for words in verdict.problems + verdict.remedies)


def test_landing_sites_make_up_for_pads_if_they_are_in_reach():
    short, cured = (fleet(2, 1, sites, charge_curve=CURVE) for sites in (0, 1))
    verdict = quick(short)
    assert "too few pads" in verdict.problems[0]
    assert verdict.remedies[0].startswith("add landing_sites at [")
    assert not problems_of(cured)
    assert problems_of(replace(cured, landing_sites=((20_000.0, 0.0, 0.0),)))


def test_three_uavs_can_share_two_slow_pads():
    assert not problems_of(replace(fleet(3, 2, battery_wh=150.0), recharge_time=1800.0))


def test_three_uavs_need_more_slack_on_one_pad_than_two():
    """Each fleet keeps the pad busy for 56 % of the time."""
    assert not problems_of(replace(fleet(2, 1), recharge_time=357.0))
    assert [p.kind for p in problems_of(replace(fleet(3, 1), recharge_time=211.0))] == ["pads"]


def random_mission(rng):
    def points(count, spread, *up):
        return [(rng.uniform(0, spread), rng.uniform(0, spread), *up) for _ in range(count)]

    keys = {"cover": rng.choice(("nodes", "legs")), "battery_wh": rng.uniform(22, 50)}
    keys |= {"charge_curve": rng.choice((None, CURVE)), "longest_sortie": rng.choice((None, 400))}
    uavs = tuple(uav(points(4, 2000, 30), f"uav{n}", **keys) for n in range(rng.randint(1, 4)))
    ugv = truck(points(2, 2000), speed=rng.uniform(1, 6), on_call=rng.random() < 0.4)
    if ugv.on_call and rng.random() < 0.5:
        depot = Depot(ugv.tour.points[0], 60.0)
        ugv = replace(ugv, battery_wh=rng.uniform(60, 200), power=100.0, depot=depot)
    wind = rng.choice((None, None, WindForecast(3, 200, 0.5)))
    return Mission(uavs=uavs, ugvs=(ugv,), wind=wind, recharge_time=rng.uniform(50, 400))


def test_more_sites_pads_or_battery_never_turn_a_yes_into_a_no():
    rng, answers = random.Random(0), []
    for _ in range(30):
        mission = random_mission(rng)
        answers.append(not problems_of(mission))
        if not answers[-1]:
            continue
        (ugv,), factor, spot = mission.ugvs, rng.uniform(1, 2), (rng.uniform(-5e3, 5e3), 0.0, 0.0)
        extra = replace(DOCK, tour=Tour([spot]), battery_wh=rng.choice((None, 50.0)))
        # A UGV has to carry what a larger UAV battery takes.
        larger = (replace(ugv, battery_wh=ugv.battery_wh and ugv.battery_wh * factor),)
        uavs = tuple(replace(each, battery_wh=each.battery_wh * factor) for each in mission.uavs)
        for more in (
            {"landing_sites": (spot,)},
            {"ugvs": (replace(ugv, pads=2),)},
            {"ugvs": (ugv, extra)},
            {"ugvs": larger},
            {"ugvs": larger, "uavs": uavs},
        ):
            assert not problems_of(replace(mission, **more)), more
    assert 8 <= sum(answers) <= 24


def test_the_shares_of_time_are_near_the_simulators():
    def simulated(mission):
        """Return the share on task after the first batteries, which come free."""
        done = {}

        def watch(world, planner, plan):
            done[world.time] = sum(a.task.seconds(a.position) for a in world.aircraft.values())

        fly(mission, duration=6000, step=10, watch=watch)
        return (done[6000] - done[1500]) / 4500 / len(mission.uavs)

    one, two = (fleet(2, pads, sites=2, charge_curve=CURVE) for pads in (1, 2))
    verdict = assess(one, with_trial=False)
    assert verdict.time_on_task == pytest.approx(simulated(one), abs=0.05)
    assert verdict.time_on_task_with_another_pad == pytest.approx(simulated(two), abs=0.05)
    assert verdict.time_on_task < verdict.time_flying < 1.3 * verdict.time_on_task


def test_a_ugvs_battery_ends_the_work_about_when_it_does_in_the_simulator():
    rover = truck([(0, 0), (600, 0)], battery_wh=200.0, power=200.0)
    mission = replace(fleet(1, 0, battery_wh=25.0), ugvs=(rover,))
    verdict = quick(mission)
    assert verdict.problems == [
        "truck: its battery of 200 Wh runs flat, and it has no depot to refill it"
    ]
    stopped_at = fly(mission, duration=4500, step=5).stopped_at
    assert verdict.work_stops_after == pytest.approx(stopped_at, rel=0.3)
    assert verdict.remedies == [
        "give truck `patrol: on_call` and `depot: {at: [0, 0], swap_time: 300}`"
    ]
    assert quick(replace(mission, ugvs=(rover, DOCK))).sustainable


def test_a_depot_is_no_help_to_a_ugv_that_cannot_hold_one_recharge():
    keys = {"on_call": True, "power": 100.0, "depot": Depot((0.0, 0.0, 0.0), 60.0)}
    verdict = quick(
        replace(fleet(1, 0), ugvs=(truck([(0, 0), (600, 0)], battery_wh=60.0, **keys),))
    )
    assert "too small to drive from its depot" in verdict.problems[0]
    assert verdict.remedies == ["give truck a battery of 90 Wh"]
