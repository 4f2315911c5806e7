"""The whole product on PX4. Each flight leaves what it measured in flight.json."""

import itertools
import json
import math
import time
from typing import NamedTuple

import pytest

from rrrp_planner.planning.params import AUTOPILOT_FLOOR
from rrrp_planner.srv import RechargeNow

AIRBORNE = 1.0  # metres
PX4 = {"source": "px4", "speed": 5, "battery_wh": 6}
DOCK = {"name": "dock", "tour": [[20, 40]]}


class Stay(NamedTuple):
    """A spell disarmed after a flight."""

    first: object
    last: object


def flown(track):
    return list(itertools.dropwhile(lambda sample: not sample.armed, track))


def stays(track):
    spells = [list(group) for _, group in itertools.groupby(flown(track), lambda s: s.armed)]
    return [Stay(spell[0], spell[-1]) for spell in spells[1::2]]


def gap(sample, track):
    """Return the level distance from a sample to another vehicle at that time."""
    other = min(track, key=lambda other: abs(other.time - sample.time))
    return math.dist(sample.position[:2], other.position[:2])


def nodes_passed(uav, track):
    """Count the nodes reached in the tour's order, so that a skipped one costs a lap."""
    passed = 0
    for sample in track:
        passed += math.dist(sample.position, uav.tour.point(passed)) < 4.0
    return passed


def closest_approach(field):
    """Return the least distance between two aircraft in the air. They are sampled together."""
    one, other = (field.tracks[uav.name][::-1] for uav in field.mission.uavs)
    gaps = (
        math.dist(a.position, b.position)
        for a, b in zip(one, other, strict=False)
        if a.armed and b.armed and min(a.position[2], b.position[2]) > AIRBORNE
    )
    return min(gaps, default=math.inf)


def launch(field, delay=0):
    field.await_readiness()
    field.spin(delay)
    for uav in field.mission.uavs:
        answer = field.call_start(f"{uav.name}_follower")
        assert answer.success, answer.message


def fly_until(field, condition, timeout, what):
    def holds():
        field.spin(1)
        assert not any("idle" in field.state(uav) for uav in field.mission.uavs), field.diagnostics
        return condition()

    field.spin(3)
    field.until(holds, timeout, what)


def check_and_record(field, failing=(), **figures):
    """Assert what must hold of every flight."""
    mission, pad_track = field.mission, field.tracks[field.mission.ugvs[0].name]
    tracks = {uav: flown(field.tracks[uav.name]) for uav in mission.uavs}
    start = min(track[0].time for track in tracks.values())
    for uav, track in tracks.items():
        figures[uav.name] = {
            "clock_rate": (track[-1].status.timestamp - track[0].status.timestamp)
            / (1e6 * (track[-1].time - track[0].time)),
            "nodes": nodes_passed(uav, track),
            "lowest_charge": min(sample.charge for sample in track),
            "stays": [
                {"from": a.time - start, "to": b.time - start, "from_pad": gap(a, pad_track)}
                for a, b in stays(track)
            ],
        }
    if len(tracks) == 2:
        figures["closest_approach"] = closest_approach(field)
    (field.folder / "flight.json").write_text(json.dumps(figures, indent=2))
    assert figures.get("closest_approach", math.inf) >= mission.separation
    for uav, track in tracks.items():
        assert any(sample.status.failsafe for sample in track) == (uav in failing)
        # PX4's own Return is what the reserve is for.
        least = AUTOPILOT_FLOOR if uav in failing else uav.reserve
        assert figures[uav.name]["lowest_charge"] > least
    # Two that start together cannot both wait for one pad, so one of them may go early.
    first_sorties = (
        nodes_passed(uav, itertools.takewhile(lambda sample: sample.armed, track))
        for uav, track in tracks.items()
    )
    assert max(first_sorties) >= 2, "every aircraft was sent down while full"


@pytest.mark.parametrize("delay", [0, 23, 45])
def test_two_aircraft_share_a_pad_and_keep_apart(airfield, delay):
    mission, tracks = airfield.mission, airfield.tracks
    airfield.start_vehicles()
    airfield.start_launch("sitl.launch.py")
    launch(airfield, delay)

    def touring():
        started = all(nodes_passed(uav, tracks[uav.name]) >= 2 for uav in mission.uavs)
        return started and all("touring" in airfield.state(uav) for uav in mission.uavs)

    def on_pad():
        both = (stay for uav in mission.uavs for stay in stays(tracks[uav.name]))
        return sorted((s for s in both if s.first.time > asked), key=lambda s: s.first.time)

    fly_until(airfield, touring, 420, "both to be on their tours")  # one may start late
    asked = time.time()
    for uav in mission.uavs:  # which makes their slots follow each other
        answer = airfield.call(RechargeNow, "/rrrp_planner/recharge_now", uav=uav.name)
        assert answer.success, answer.message
    fly_until(airfield, lambda: len(on_pad()) >= 2, 240, "both recharges")
    last = next(uav for uav in mission.uavs if not airfield.latest(uav.name).armed)
    fly_until(airfield, lambda: "touring" in airfield.state(last), 90, "the last take-off")
    one, other, *_ = on_pad()
    turnaround = other.first.time - one.last.time
    check_and_record(airfield, turnaround=turnaround)
    uav = mission.uavs[1]
    up_and_down = mission.transit_height_of(uav) * (1 / uav.climb_speed + 1 / uav.descent_speed)
    assert 0 < turnaround < mission.takeoff_time + mission.landing_time + up_and_down + 20
    pad = tracks["ugv1"]
    for first, last in (one, other):
        assert gap(first, pad) < 1.5  # the estimate drifts on the ground
        assert gap(last, pad) < 2.5
        assert last.time - first.time > mission.recharge_time - 1.0


def test_with_the_planner_killed_one_docks_the_other_lands_clear_and_both_stay_down(airfield):
    mission, tracks = airfield.mission, airfield.tracks
    airfield.start_vehicles()
    airfield.start_nodes()
    launch(airfield)

    def docking():
        return [uav for uav in mission.uavs if "docking" in airfield.state(uav)]

    fly_until(airfield, docking, 240, "the first approach")
    (first,) = docking()
    (second,) = set(mission.uavs) - {first}
    airfield.kill("planner")
    killed = time.time()

    def settled():
        recent = [sample for uav in mission.uavs for sample in tracks[uav.name][-250:]]
        return not any(sample.armed for sample in recent)

    airfield.until(settled, 300, "both to stay down for 50 s")
    check_and_record(airfield)
    pad = tracks["ugv1"]
    assert all("planner has gone quiet" in airfield.state(uav) for uav in mission.uavs)
    (recharge,), (set_down,) = stays(tracks[first.name]), stays(tracks[second.name])
    assert recharge.first.time > killed
    assert gap(recharge.first, pad) < 1.5
    assert gap(set_down.first, pad) >= mission.separation  # nobody said that the pad was free


def test_with_one_follower_killed_in_flight_the_other_aircraft_goes_on_recharging(airfield):
    (lost, other), tracks = airfield.mission.uavs, airfield.tracks
    airfield.start_vehicles()
    airfield.start_nodes()
    launch(airfield)
    fly_until(airfield, lambda: "outbound" in airfield.state(lost), 240, "a detour to the pad")
    airfield.kill(f"{lost.name}_follower")
    killed = time.time()

    def recharges():
        later = [stay.first for stay in stays(tracks[other.name]) if stay.first.time > killed]
        return [s for s in later if gap(s, tracks["ugv1"]) < 1.5 and s.charge < 0.8]

    def is_done():
        airfield.spin(1)
        return len(recharges()) >= 2 and "touring" in airfield.state(other)

    airfield.until(is_done, 520, "two recharges of the other aircraft")
    assert not airfield.latest(lost.name).armed
    check_and_record(airfield, failing=[lost])


def test_a_hold_a_long_descent_and_a_way_round_a_zone_take_the_planned_time(airfield):
    tour = [{"at": [-70, 0, 65], "hold": 20}, {"at": [-70, 80, 65], "hold": 20}]
    airfield.change_mission(
        uavs=[PX4 | {"name": "uav1", "battery_wh": 9, "start_at": [-70, -20], "tour": tour}],
        ugvs=[DOCK],
        keep_out=[{"polygon": [[-35, 5], [-15, 5], [-15, 75], [-35, 75]]}],
    )
    (uav,), track = airfield.mission.uavs, airfield.tracks["uav1"]
    airfield.start_vehicles(SIM_BAT_DRAIN=300)
    airfield.start_nodes()
    launch(airfield)
    fly_until(airfield, lambda: stays(track), 360, "the recharge")

    def at_a_node(sample):
        return min(math.dist(sample.position, point) for point in uav.tour.points) < 4.0

    holds = [list(spell) for held, spell in itertools.groupby(track, at_a_node) if held]
    # The plan to keep to is the last that was made before the last hold began.
    orders = [p for p in airfield.plans if p.time < holds[-1][0].time][-1].assignments["uav1"]
    arrival = next(s for s in track if math.dist(s.position, (20, 40, 5)) < 1.5)
    late, held = arrival.time - orders.rendezvous_time, [h[-1].time - h[0].time for h in holds]
    check_and_record(airfield, late=late, planned_ahead=arrival.time - orders.issued_at, held=held)
    assert abs(late) < 10
    assert all(20 <= seconds < 26 for seconds in held)
    assert not any(-35 < s.position[0] < -15 and 5 < s.position[1] < 75 for s in track)


def test_one_aircraft_rests_at_a_site_while_the_other_charges(airfield):
    sites = [[-10, 20], [55, 20]]
    airfield.change_mission(ugvs=[DOCK], recharge_time=150, landing_sites=sites)
    mission, tracks = airfield.mission, airfield.tracks
    airfield.start_vehicles()
    airfield.start_nodes()
    launch(airfield)

    def stays_at(uav, places):
        return [
            stay
            for stay in stays(tracks[uav.name])
            if any(math.dist(stay.first.position[:2], place) < 1.5 for place in places)
        ]

    def rested_and_docked():
        return [
            (uav, rest, turn)
            for uav in mission.uavs
            for rest, turn in itertools.pairwise(stays(tracks[uav.name]))
            if rest in stays_at(uav, sites) and turn in stays_at(uav, DOCK["tour"])
        ]

    fly_until(airfield, rested_and_docked, 720, "a rest, and then a recharge")
    check_and_record(airfield)
    ((rester, rest, turn),) = rested_and_docked()
    (other,) = set(mission.uavs) - {rester}
    charge = stays_at(other, DOCK["tour"])[-1]
    assert min(rest.last.time, charge.last.time) - max(rest.first.time, charge.first.time) > 10
    assert charge.last.time - charge.first.time > mission.recharge_time - 1.0
    assert charge.last.time < turn.first.time
