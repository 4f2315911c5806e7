"""Aircraft with several battery monitors, as ArduPilot reports them through MAVROS."""

import random
from types import SimpleNamespace

import pytest

from rrrp_planner.mission import mission_from_dict
from rrrp_planner.ros.sources import feeds_for
from rrrp_planner.ros.sources.battery import MavrosBatteryReader
from rrrp_planner.ros.sources.feed import Unknown


def report(reader, pack, charge, watts=100.0):
    """Return the aircraft's charge and power after one pack's message, or None."""
    message = SimpleNamespace(
        header=SimpleNamespace(frame_id="", stamp=SimpleNamespace(sec=0, nanosec=0)),
        location=f"id{pack}",
        percentage=charge,
        voltage=20.0,
        current=-watts / 20,
        power_supply_status=2,
        POWER_SUPPLY_STATUS_CHARGING=1,
    )
    try:
        return reader(message), reader.supply(message)[0]
    except Unknown:
        return None


@pytest.mark.parametrize(
    ("shares", "whole"),
    [((1, 0.5, 0.5), 1), ((0.7, 0.3, 1), 1), ((1, 1), 2), ((1, 1, 1), 3), ((1, 1, 0.01), 2.01)],
    ids=["sum first", "sum last", "two packs", "three packs", "two packs and a payload"],
)
def test_the_power_is_counted_once(shares, whole):
    reader, rng = MavrosBatteryReader(), random.Random(0)
    for second, watts in enumerate([20] * 10 + [400] * 60 + [300] * 30):
        for pack, share in enumerate(shares):
            _, power = report(reader, pack, 0.8, watts * share * rng.gauss(1, 0.03))
        if second > 5:
            assert power == pytest.approx(whole * watts, rel=0.12), second


def test_an_auxiliary_monitor_that_never_had_a_charge_is_left_out():
    reader = MavrosBatteryReader()
    heard = [report(reader, *pack) for pack in [(1, 0.0, 5), (0, 0.8), (1, 0.0, 5), (0, 0.79)]]
    assert heard == [None, (0.8, 100), None, (0.79, 100)]


@pytest.mark.parametrize("story", [[(1, 0.9), (0, 0.0)], [(0, 0.9), (1, 0.01), (1, 0.0)]])
def test_the_first_pack_and_one_that_ran_down_read_empty(story):
    reader = MavrosBatteryReader()
    assert [report(reader, *pack) for pack in story][-1][0] == 0.0


@pytest.mark.parametrize("name", ["id1", 1])
def test_only_the_chosen_packs_count(name):
    uav = {"name": "u", "speed": 5, "battery_wh": 50, "tour": [[0, 0], [9, 0]], "source": "mavros"}
    ugv = {"name": "g", "tour": [[0, 0]]}
    mission = mission_from_dict({"uavs": [{**uav, "packs": [name]}], "ugvs": [ugv]})
    reader = feeds_for(mission.uavs[0], mission)[1].reader
    heard = [report(reader, *pack) for pack in [(0, 0.1), (1, 0.8), (2, 0.2), (1, 0.7)]]
    assert heard == [None, (0.8, 100), None, (0.7, 100)]
