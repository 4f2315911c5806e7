"""The verdict against numbers worked by hand, and its estimates against the simulator."""

from dataclasses import replace

import pytest

from rrrp_planner.mission import Mission, Uav, Ugv, WindForecast, Zone
from rrrp_planner.model.energy import MeasuredEnergy
from rrrp_planner.model.tour import Tour
from rrrp_planner.sim.feasibility import assess
from rrrp_planner.sim.feasibility.trial import trial_problem
from rrrp_planner.sim.run import fly
from rrrp_planner.sim.sites import generate_site
from rrrp_planner.sim.weather import Weather

DOCK = Ugv(name="dock", speed=1.0, tour=Tour([(0, 0)]))
CURVE = ((0.0, 0.0), (0.8, 1200.0), (1.0, 1800.0))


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


def test_a_good_site_passes_its_trial(site):
    verdict = assess(replace(site, uavs=site.uavs[:1]))
    assert verdict.sustainable
    assert verdict.trial_time > 4000


def test_a_leg_beyond_the_battery_is_named(site):
    far = replace(site.uavs[1], tour=Tour([(0, 0), (500, 0), (12_000, 0), (0, 500)]))
    (problem,) = assess(replace(site, uavs=(site.uavs[0], far))).problems
    assert problem.startswith("uav2: the leg from node 1 to node 2")
    assert "node 2 is a dead end" in problem


@pytest.mark.parametrize("battery_wh", [60.0, 70.0])
def test_the_way_from_a_far_pad_counts_as_well_as_the_way_back(battery_wh):
    """8,500 m out, a leg of 500 m, and 8,515 m back."""
    aircraft = uav([(0, 0, 40), (500, 0, 40), (500, 500, 40)], battery_wh=battery_wh)
    verdict = assess(Mission(uavs=(aircraft,), ugvs=(replace(DOCK, tour=Tour([(9000, 0)])),)))
    assert "at least 17,515 m" in verdict.problems[0]
    assert verdict.wind_limit is verdict.time_on_task is None


def test_two_chargers_too_far_apart_leave_a_gap_though_each_node_is_near_one():
    docks = (DOCK, replace(DOCK, name="far", tour=Tour([(12_000, 0)])))
    (problem,) = assess(Mission(uavs=(uav([(100, 0), (11_800, 0)]),), ugvs=docks)).problems
    assert "the leg from node 0 to node 1 takes at least 12,000 m" in problem


@pytest.mark.parametrize(("hold", "fits"), [(300, True), (700, False)])
def test_a_hold_can_make_a_dead_end(hold, fits):
    tour = Tour([(100, 0), (1000, 0)], holds=[0, hold])
    assert assess(Mission(uavs=(uav(tour),), ugvs=(DOCK,)), with_trial=False).sustainable is fits


def test_the_way_round_a_zone_counts():
    wall = Zone(((1000.0, -5000.0), (1100.0, -5000.0), (1100.0, 5000.0), (1000.0, 5000.0)))
    mission = Mission(uavs=(uav([(2000, 0), (2500, 0)]),), ugvs=(DOCK,))
    assert assess(mission, with_trial=False).sustainable
    assert "dead end" in assess(replace(mission, zones=(wall,))).problems[0]


def test_a_mission_whose_only_pad_is_in_a_zone_says_so():
    yard = Zone(((-50.0, -50.0), (50.0, -50.0), (50.0, 50.0), (-50.0, 50.0)))
    mission = Mission(uavs=(uav([(200, 0), (500, 0)]),), ugvs=(DOCK,), zones=(yard,))
    assert "every pad is in a keep-out zone" in assess(mission).problems[0]


def test_a_leg_that_cannot_be_flown_upwind_is_said_so():
    aircraft = uav([(100, 0), (1000, 0)], max_airspeed=12.0)
    (problem,) = assess(Mission(uavs=(aircraft,), ugvs=(DOCK,), wind=WindForecast(13, 90))).problems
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
    assert "in the forecast wind" in assess(stormy).problems[0]


def test_a_uav_that_is_held_down_for_good_fails_the_trial():
    aircraft = uav([(300, 0), (600, 300), (8000, 0)], start_at=(0.0, 0.0, 0.0))
    assert "held down" in trial_problem(Mission(uavs=(aircraft,), ugvs=(DOCK,)), 1500)


def test_a_plain_shortage_of_pads_is_named_without_a_trial():
    verdict = assess(generate_site(1, uavs=30, ugvs=1, size=0.3))
    assert [problem[:12] for problem in verdict.problems] == ["too few pads"]
    assert verdict.trial_time == 0


def test_a_shortage_that_only_timing_shows_is_found_by_the_trial():
    """On average one pad is enough, but both need it at once."""
    verdict = assess(replace(fleet(2, 1, start_charge=0.4), recharge_time=600.0))
    assert verdict.pads_needed == pytest.approx(2 * 600 / (600 + 918))
    assert "though it manages alone" in verdict.problems[0]


def test_landing_sites_make_up_for_pads():
    assert "too few pads" in assess(fleet(2, 1, charge_curve=CURVE)).problems[0]
    assert assess(fleet(2, 1, sites=2, charge_curve=CURVE)).sustainable


def test_three_uavs_can_share_two_slow_pads():
    assert assess(replace(fleet(3, 2, battery_wh=150.0), recharge_time=1800.0)).sustainable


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


def test_a_ugvs_battery_limits_the_shift_as_in_the_simulator():
    road = Tour([(0, 0), (600, 0)], back_and_forth=True)
    rover = Ugv(name="rover", speed=2.0, tour=road, battery_wh=1500.0, power=300.0)
    mission = replace(fleet(1, 0), ugvs=(rover,))
    used = 1 - fly(mission, duration=4000, step=10).lowest_ugv_charge
    life = assess(mission, with_trial=False).ugv_battery_life["rover"]
    assert 0.8 < life / (4000 * 0.85 / used) < 1  # the simulator loses nothing in charging
    small = assess(replace(mission, ugvs=(replace(rover, battery_wh=150.0),)))
    assert small.sustainable
    assert small.ugv_battery_life["rover"] == pytest.approx(life / 10)
