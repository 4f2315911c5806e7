"""A Driver on a base that goes straight to where it is sent."""

import math
from dataclasses import replace
from itertools import accumulate, pairwise

import numpy as np
import pytest

from rrrp_planner.following import Driver
from rrrp_planner.mission import mission_from_dict
from rrrp_planner.model.tour import distance_to_segment, flat
from rrrp_planner.planning import Drive, Stop, StopKind

SPEED = 4.0
CORNERS = {"a": 0j, "b": 200 + 0j, "c": 400 + 0j, "d": 400 + 100j, "e": 100j, "f": 200 + 100j}
# The south street is one-way, to the east.
STREETS = ["ab", "bc", "cd", "df", "fe", "ea", "bf"]
MISSION = mission_from_dict(
    {
        "landing_time": 10,
        "roads": {
            "nodes": {name: [at.real, at.imag] for name, at in CORNERS.items()},
            "one_way": [list(street) for street in STREETS[:2]],
            "edges": [list(street) for street in STREETS[2:]],
        },
        "uavs": [{"name": "u", "speed": 9, "flight_time": 900, "tour": [[0, 0, 40], [9, 0, 40]]}],
        "ugvs": [
            {"name": "g", "speed": SPEED, "patrol": "on_call", "tour": ["a"]},
            {"name": "dock", "tour": [[50, 3]]},
        ],
    }
)
ROADS = MISSION.roads_of(MISSION.ugvs[0])
FAR = (900, 900, 40)
conditions = pytest.mark.parametrize(("period", "noise"), [(2, 0), (0.5, 0), (2, 2), (0.5, 2)])


def orders(time, start, *goals, stops=()):
    """Return a drive through some places. `stops` are (place, kind, keys), each at one of them."""
    here = (start.real, start.imag, 0.0)
    first, *later = ROADS.nearest(np.array(goals))[:, 0]
    index, _ = min(ROADS.ahead_of(here, 3), key=lambda a: a[1] + ROADS.metres_to(first)[a[0]])
    indices, at = [index], {}
    for goal, place in zip((first, *later), goals, strict=True):
        indices += ROADS.path(indices[-1], goal)[1:]
        at.setdefault(place, len(indices))
    path = (here, *map(ROADS.point, indices))
    times = accumulate((math.dist(a, b) / SPEED for a, b in pairwise(path)), initial=time)
    made = (Stop(kind=kind, id=1, index=at[place], uav="u", **keys) for place, kind, keys in stops)
    return Drive(ugv="g", issued_at=time, path=path, times=tuple(times), stops=tuple(made))


class Base:
    def __init__(self, period=2, noise=0, at=0j, seed=0):
        self.driver, self.rng = Driver(MISSION, "g"), np.random.default_rng(seed)
        self.pace, self.short = 1, 0
        self.period, self.noise, self.at, self.time, self.trail = period, noise, at, 0.0, [at]

    def seen(self, point):
        return tuple(point + self.rng.normal(0, self.noise, 3) * [1, 1, 0.5])

    def order(self, *goals, stops=()):
        self.driver.receive(orders(self.time, self.at, *goals, stops=stops))

    def run(self, seconds, uav=FAR, frozen=False, **more):
        """Drive on. `uav` is a position, None, or a height over the pad."""
        for _ in range(round(seconds / self.period)):
            at = (self.at.real, self.at.imag, uav) if np.isscalar(uav) else uav
            uavs = {} if at is None else {"u": at if frozen else self.seen(at)}
            position = self.seen((self.at.real, self.at.imag, 0))
            self.command = self.driver.command(self.time, position, uavs, **more)
            step = flat(self.command.position) - self.at
            metres = min(abs(step) - self.short, self.pace * self.command.speed * self.period)
            self.at += step / (abs(step) or 1) * max(metres, 0)
            self.time += self.period
            self.trail.append(self.at)
        return self.at

    def check_road_rules(self):
        for before, after in pairwise(self.trail):
            off = min(distance_to_segment(after, CORNERS[a], CORNERS[b]) for a, b in STREETS)
            assert off <= 1.6 + 3 * self.noise
            if max(abs(before.imag), abs(after.imag)) < 1:
                assert (after - before).real >= -1.6 - 2 * self.noise


def landing_at(place, **keys):
    return [(place, StopKind.LANDING, keys)]


@conditions
def test_it_stays_until_told_and_then_keeps_to_the_roads_at_nearly_full_speed(period, noise):
    base = Base(period, noise)
    assert base.run(20) == 0
    base.order(400 + 100j, 300 + 100j, 400 + 50j)
    assert abs(base.run(750 / SPEED + 12) - (400 + 50j)) < 0.1 + 3 * noise
    assert min(abs(at - 300 - 100j) for at in base.trail) < 2 + 3 * noise
    assert base.at == base.run(60)
    base.check_road_rules()


@conditions
def test_repeated_orders_from_where_it_was_change_nothing(period, noise):
    steady, base = Base(period, noise), Base(period, noise)
    steady.order(400 + 100j)
    for _ in range(45):
        was = base.trail[max(len(base.trail) - 1 - round(4 / period), 0)]
        seen = flat(ROADS.on_road(base.seen((was.real, was.imag, 0))))
        base.driver.receive(orders(base.time, seen, 400 + 100j))
        assert abs(base.run(4) - steady.run(4)) < 2 + 6 * noise
    base.check_road_rules()


@pytest.mark.parametrize("seed", range(12))
def test_late_orders_to_anywhere_are_obeyed_within_the_rules(seed):
    base = Base(2, seed % 2 * 1.5, seed=seed)
    for _ in range(25):
        goal = base.rng.choice(ROADS.places)
        was = base.trail[max(len(base.trail) - base.rng.integers(1, 5), 0)]
        base.driver.receive(orders(base.time, flat(ROADS.on_road((was.real, was.imag))), goal))
        base.run(2 * base.rng.integers(1, 20))
    assert abs(base.run(260) - goal) < 25
    base.check_road_rules()


@pytest.mark.parametrize(("pace", "short"), [(0.1, 0), (1, 3)])
def test_a_base_that_crawls_cuts_no_corner_and_one_that_stops_short_is_not_stuck(pace, short):
    base = Base(at=380 + 0j)
    base.pace, base.short = pace, short
    base.order(400 + 50j)
    assert abs(base.run(200) - 400 - 50j) < short + 0.4
    assert min(abs(at - 400) for at in base.trail) < short + 1.6
    assert base.command.speed == 0


def test_a_stop_that_was_given_up_is_made_if_the_planner_gives_it_longer():
    base = Base()
    for give_up_at in (5, 100):
        base.order(100 + 0j, 400 + 0j, stops=landing_at(100, give_up_at=give_up_at))
        base.run(10)
    assert base.run(60) == 100


def test_a_missed_turn_on_a_one_way_street_is_made_good_round_the_block():
    base = Base()
    base.order(400 + 0j)
    assert base.run(52) == 208
    base.driver.receive(orders(48, 192 + 0j, 200 + 50j))
    assert base.run(160) == 200 + 50j
    assert max(at.real for at in base.trail) == 400
    base.check_road_rules()


def test_a_depot_that_it_has_just_overshot_is_worth_the_way_round():
    base = Base()
    base.order(400 + 0j)
    base.run(28)
    stay = [(100, StopKind.DEPOT, {"duration": 900})]
    base.driver.receive(orders(24, 96 + 0j, 100 + 0j, stops=stay))
    assert base.run(170) == 100
    base.check_road_rules()


def test_a_stop_that_it_has_just_overshot_on_a_one_way_street_is_made_where_it_is():
    base = Base()
    base.order(400 + 0j)
    assert base.run(28) == 112
    base.driver.receive(orders(24, 96 + 0j, 100 + 0j, 400 + 0j, stops=landing_at(100)))
    assert base.run(60) == 112
    assert base.run(120, uav=0) == 400


@conditions
def test_with_no_planner_it_keeps_a_whole_meeting(period, noise):
    base = Base(period, noise)
    stops = [*landing_at(100, until=50), (300, StopKind.TAKE_OFF, {})]
    base.order(100 + 0j, 300 + 0j, 400 + 0j, stops=stops)
    stood = base.run(80)
    assert abs(stood - 100) < 0.1 + 3 * noise
    for height in np.arange(15, 0, -1):
        assert base.run(2, uav=height) == stood
    stood = base.run(90, uav=0)
    assert abs(stood - 300) < 0.1 + 3 * noise
    for height in range(9):
        assert base.run(2, uav=height) == stood
    assert abs(base.run(40) - 400) < 0.1 + 3 * noise


def test_it_stands_until_the_booked_time_and_for_as_long_as_a_late_landing_takes():
    early, late = Base(at=100 + 0j), Base(at=100 + 0j)
    for base in (early, late):
        base.order(100 + 0j, 400 + 0j, stops=landing_at(100, until=50))
    assert early.run(50, uav=0) == late.run(60) == late.run(10, uav=0) == 100
    assert early.run(2, uav=0) == late.run(2, uav=0) == 108


def test_a_uav_that_says_it_flies_has_not_landed_and_one_that_says_it_is_down_has():
    base = Base(at=100 + 0j)
    base.order(100 + 0j, 400 + 0j, stops=landing_at(100))
    assert base.run(60, uav=1, landed={"u": False}) == 100
    assert base.run(100, uav=7, landed={"u": True}) == 400


@pytest.mark.parametrize("withdrawn", [False, True])
@conditions
def test_it_never_drives_off_under_a_uav(period, noise, withdrawn):
    base = Base(period, noise, at=100 + 0j)
    base.order(100 + 0j, 400 + 0j, stops=landing_at(100, give_up_at=math.inf if withdrawn else 30))
    stood = base.run(20, uav=6)
    if withdrawn:
        base.order(400 + 0j)
    assert base.run(100, uav=6) == stood
    assert base.run(20).real > 140


@pytest.mark.parametrize("uav", [None, (100, 0, 6), (math.nan,) * 3])
def test_it_gives_up_on_a_uav_that_is_not_heard(uav):
    base = Base(at=100 + 0j)
    base.order(100 + 0j, 400 + 0j, stops=landing_at(100, give_up_at=60))
    assert base.run(60, uav=uav, frozen=True) == 100
    assert base.run(330, uav=uav, frozen=True) == 400


@pytest.mark.parametrize("lying", [(150, 2, 0), (400, 3, 0), (399, 40, 0)])
@conditions
def test_it_stops_short_of_a_uav_on_the_ground_until_that_has_gone(period, noise, lying):
    base = Base(period, noise)
    base.order(400 + 0j, 400 + 100j)
    base.run(200, uav=lying)
    base.run(60, uav=None)
    assert 5 < min(abs(at - flat(lying)) for at in base.trail) < 20
    assert "u is on the ground" in base.command.reason
    assert abs(base.run(120) - 400 - 100j) < 0.1 + 3 * noise


@pytest.mark.parametrize("uav", [(150, 0, 15), (150, 9, 0), (15, 0, 0), (50, 3, 0)])
def test_it_passes_a_uav_that_is_high_or_aside_or_behind_or_on_a_dock(uav):
    base = Base(at=20 + 0j)
    base.order(400 + 0j)
    assert base.run(96, uav=uav) == 400


@pytest.mark.parametrize(("hop", "end"), [(0, 400), (8, 290)])
def test_a_uav_on_another_ugv_is_no_obstacle_until_it_has_flown(hop, end):
    base = Base()
    base.driver.receive(replace(orders(0, 0j, 400 + 0j), on_pads=("u",)))
    base.run(10, uav=(300, 0, 0))
    base.run(4, uav=(300, 0, hop))
    assert abs(base.run(100, uav=(300, 0, 0)) - end) < 2


def test_a_rider_that_is_switched_off_leaves_no_ghost_on_the_road():
    base = Base(at=200 + 100j)
    base.run(10, uav=0)
    base.order(300 + 100j, 100j)
    assert base.run(110, uav=(200, 100, 0), frozen=True) == 100j


def test_new_orders_neither_restart_a_stay_at_the_depot_nor_repeat_it():
    base = Base(at=100 + 0j)
    for _ in range(6):
        stay = [(100, StopKind.DEPOT, {"duration": 50})]
        base.driver.receive(orders(base.time, 100 + 0j, 100 + 0j, 400 + 0j, stops=stay))
        base.run(10)
    assert base.at == 100 + 10 * SPEED
    base.driver.receive(orders(base.time, 100 + 0j, 100 + 0j, 400 + 0j, stops=stay))
    assert base.run(10) == 100 + 20 * SPEED


@pytest.mark.parametrize("seconds", [10, 40, 80, 110])
def test_after_a_restart_it_goes_on_from_where_it_is(seconds):
    drive = orders(0, 200 + 100j, 400 + 100j, 100j, stops=[(400 + 100j, StopKind.DEPOT, {})])
    base = Base(at=200 + 100j)
    base.driver.receive(drive)
    base.run(seconds)
    base.driver = Driver(MISSION, "g")
    base.driver.receive(drive)
    assert base.run(154 - seconds) == 100j
    assert 400 + 100j in base.trail


def test_moved_off_its_way_it_comes_back_by_road():
    base = Base()
    base.order(400 + 0j)
    base.run(10)
    base.at = base.trail[-1] = 100 + 100j
    base.trail = base.trail[-1:]
    assert base.run(130) == 400
    base.check_road_rules()


@pytest.mark.parametrize("path", [(), ((200, 50, 0),)])
def test_told_to_go_nowhere_it_stands_where_it_has_got_to(path):
    base = Base(at=200 + 0j)
    base.order(200 + 100j)
    assert base.run(16) == 200 + 64j
    base.driver.receive(Drive(ugv="g", issued_at=12, path=path, times=(12,) * len(path)))
    assert base.run(10) == 200 + 64j
    base.order(200 + 100j)
    assert base.run(10) == 200 + 100j


def test_bad_orders_are_refused_and_the_old_ones_stand():
    base = Base()
    base.order(100 + 0j)
    good = {"ugv": "g", "issued_at": 1, "path": ((0, 0, 0),), "times": (1,)}
    stop = Stop(kind=StopKind.DEPOT, id=1, index=1)
    for bad in ({"ugv": "h"}, {"times": ()}, {"path": ((math.nan, 0, 0),)}, {"stops": (stop,)}):
        with pytest.raises(ValueError, match=r"orders|path"):
            base.driver.receive(Drive(**good | bad))
    assert base.run(30) == 100
    assert base.driver.command(30, (math.nan, 0, 0), {}).speed == 0
    with pytest.raises(ValueError, match="use one of g"):
        Driver(MISSION, "u")
