"""Power, flags and wind, each with its source's own sign and its own way of not knowing."""

import math
import sys
from types import SimpleNamespace

import pytest
from geometry_msgs.msg import TwistWithCovarianceStamped
from sensor_msgs.msg import BatteryState

from rrrp_planner.mission import mission_from_dict
from rrrp_planner.ros.sources import SourceError, all_feeds_for

UNKNOWN, CHARGING, DISCHARGING, _, FULL = range(5)
NAN = math.nan


def feeds(vehicle=0, ugv=None, **keys):
    uav = {"name": "uav1", "speed": 5, "battery_wh": 50, "tour": [[0, 0, 20], [90, 0, 20]], **keys}
    ugv = {"name": "ugv1", "tour": [[0, 0]], **(ugv or {})}
    origin = {"lat": 45.0, "lon": 7.0, "alt": 300.0}
    mission = mission_from_dict({"version": 1, "origin": origin, "uavs": [uav], "ugvs": [ugv]})
    return {feed.kind: feed for feed in all_feeds_for(mission.vehicles[vehicle], mission)}


def supply(feed, volts, amps, status=DISCHARGING, **fields):
    message = BatteryState(voltage=volts, current=amps, power_supply_status=status, **fields)
    message.percentage, message.charge, message.capacity = 0.5, 2.0, 4.0
    assert feed.read(message) == 0.5
    return feed.supply(message)


@pytest.fixture
def px4(monkeypatch):
    versions = {"VehicleLocalPosition": 1, "BatteryStatus": 1, "VehicleLandDetected": 0, "Wind": 0}
    types = {name: type(name, (), {"MESSAGE_VERSION": v}) for name, v in versions.items()}
    monkeypatch.setitem(sys.modules, "px4_msgs.msg", SimpleNamespace(**types))
    return feeds(source="px4", px4_instance=2)


@pytest.mark.parametrize(
    "source, volts, amps, status, watts",
    [
        ("ros", 16.0, -10.0, UNKNOWN, 160.0),
        ("ros", 16.0, 5.0, CHARGING, -80.0),
        ("ros", 24.0, 10.0, DISCHARGING, 240.0),  # as Clearpath signs it
        ("ros", 24.0, 10.0, UNKNOWN, None),
        ("ros", 16.0, 0.0, DISCHARGING, None),
        ("ros", 16.0, NAN, DISCHARGING, None),
        ("ros", 0.0, -10.0, DISCHARGING, None),
        ("mavros", 16.0, -10.0, DISCHARGING, 160.0),
        ("mavros", 16.0, 5.0, DISCHARGING, -80.0),
        ("mavros", 16.0, 0.01, DISCHARGING, None),
        ("mavros", 65.535, -10.0, DISCHARGING, None),
        ("gazebo", 16.0, 10.0, DISCHARGING, 160.0),
        ("gazebo", 16.0, -10.0, DISCHARGING, 160.0),  # with invert_current_sign
        ("gazebo", 16.0, -5.0, CHARGING, -80.0),
    ],
)
def test_power_is_positive_while_it_is_drawn(source, volts, amps, status, watts):
    assert supply(feeds(source=source)["battery"], volts, amps, status).power == watts


def test_the_power_of_several_packs_is_their_sum_or_else_unknown():
    feed = feeds(source="mavros")["battery"]
    packs = [(-10.0, "id0"), (-5.0, "id1"), (-11.0, "id0"), (0.01, "id1"), (-11.0, "id0")]
    watts = [supply(feed, 16.0, amps, location=pack).power for amps, pack in packs]
    assert watts == [160.0, 240.0, 256.0, None, None]


def test_not_charging_is_believed_only_from_a_pack_that_has_said_otherwise():
    feed = feeds()["battery"]
    statuses = [DISCHARGING, CHARGING, FULL, UNKNOWN, DISCHARGING]
    flags = [supply(feed, 16.0, NAN, status).charging for status in statuses]
    assert flags == [None, True, False, None, False]


@pytest.mark.parametrize(
    "volts, amps, warning, expected",
    [(16.0, 10.0, 0, (160.0, None)), (16.0, -1.0, 0, (None, None)), (0.0, 9.0, 7, (None, True))],
)
def test_px4s_power(px4, volts, amps, warning, expected):
    message = SimpleNamespace(voltage_v=volts, current_a=amps, warning=warning)
    assert px4["battery"].supply(message) == expected


def test_px4s_wind_and_landed_flag(px4):
    def wind(east, north, variance):
        speeds = {"windspeed_east": east, "windspeed_north": north}
        message = SimpleNamespace(**speeds, variance_east=variance, variance_north=variance)
        return px4["wind"].read(message)

    assert px4["wind"].topic == "/px4_2/fmu/out/wind"
    assert px4["landed"].topic == "/px4_2/fmu/out/vehicle_land_detected"
    assert px4["landed"].read(SimpleNamespace(landed=True)) is True
    assert wind(3.0, -4.0, 0.5) == (3.0, -4.0)
    assert wind(3.0, -4.0, 25.0) is wind(0.0, 0.0, 0.0) is wind(NAN, 1.0, 0.5) is None


def test_mavros_wind_and_landed_flag_lie_beside_its_battery(monkeypatch):
    state = type("ExtendedState", (), {"LANDED_STATE_UNDEFINED": 0, "LANDED_STATE_ON_GROUND": 1})
    monkeypatch.setitem(sys.modules, "mavros_msgs.msg", SimpleNamespace(ExtendedState=state))
    found = feeds(source="mavros", topics={"battery": "/mavros/battery"})
    assert found["wind"].topic == "/mavros/wind_estimation"
    assert found["landed"].topic == "/mavros/extended_state"
    message = TwistWithCovarianceStamped()
    message.twist.twist.linear.x, message.twist.covariance[0] = 6.0, -1.0
    assert found["wind"].read(message) == (6.0, 0.0)
    flags = []
    for state.landed_state in range(5):
        flags.append(found["landed"].read(state))
    assert flags == [None, True, False, False, False]

    monkeypatch.setitem(sys.modules, "mavros_msgs.msg", None)
    assert set(feeds(source="mavros")) == {"position", "battery", "wind"}


def test_only_a_position_and_a_uavs_battery_are_needed():
    assert [feed.optional for feed in feeds().values()] == [False, False, True]
    assert set(feeds(vehicle=1)) == {"position"}
    assert feeds(vehicle=1, ugv={"battery_wh": 500})["battery"].optional


def test_a_broken_transforms3d_stops_only_a_frame_that_is_turned(monkeypatch, tmp_path):
    (tmp_path / "transforms3d.py").write_text("import numpy\nnumpy.no_longer_there")
    monkeypatch.syspath_prepend(tmp_path)
    for name in ("transforms3d", "transforms3d.axangles"):
        monkeypatch.delitem(sys.modules, name, raising=False)
    assert feeds(odom_origin={"x": 5})["position"]
    with pytest.raises(SourceError, match=r"uav1: .*Install transforms3d 0\.4\.2"):
        feeds(odom_origin={"yaw": 1})
