"""What the follower sends to PX4, and reads from a UGV. These need no PX4."""

import math
from dataclasses import replace
from types import SimpleNamespace

import pytest
from nav_msgs.msg import Odometry

from rrrp_planner.mission import GeoOrigin, Mission, OdomOrigin, Ugv
from rrrp_planner.model.tour import Tour
from rrrp_planner.ros.autopilot.follower_node import heading_of
from rrrp_planner.ros.autopilot.link import Request, Setpoint
from rrrp_planner.ros.process import UsageError
from rrrp_planner.ros.px4.link import command_fields, setpoint_fields
from rrrp_planner.ros.px4.node import check_pad_speeds
from rrrp_planner.ros.sources.px4 import Px4PositionReader

NORTH = 111.1318  # metres in a thousandth of a degree at 45 degrees north, on WGS84


def test_a_setpoint_is_north_east_down_with_its_unused_parts_nan():
    frame = Px4PositionReader(GeoOrigin(45.0, 7.0, 300.0))
    flags = dict.fromkeys(("xy_valid", "z_valid", "xy_global", "z_global"), True)
    frame(SimpleNamespace(x=0, y=0, z=0, ref_lat=45.001, ref_lon=7.0, ref_alt=300.0, **flags))
    fields = setpoint_fields(Setpoint((0.0, NORTH + 10, math.nan), (1.0, 2.0, -0.7)), frame)
    assert fields["position"] == pytest.approx([10, 0, math.nan], abs=0.01, nan_ok=True)
    assert fields["velocity"] == [2.0, 1.0, 0.7]
    assert all(map(math.isnan, [*fields["acceleration"], fields["yaw"], fields["yawspeed"]]))


def test_commands_go_to_the_autopilot_that_reported():
    status = SimpleNamespace(system_id=2, component_id=1)
    requests = (Request.GUIDE, Request.ARM, Request.LAND)
    offboard, arm, land = (command_fields(request, status) for request in requests)
    assert (offboard["command"], offboard["param1"], offboard["param2"]) == (176, 1.0, 6.0)
    assert (arm["command"], arm["param1"], arm["target_system"]) == (400, 1.0, 2)
    assert "param2" not in arm  # which could force arming
    assert land["command"] == 21


def test_a_ugv_that_is_too_fast_to_land_on_is_refused_until_px4s_limit_is_raised():
    ugv = Ugv(name="ugv1", speed=2.0, tour=Tour([(0, 0), (50, 0)]))
    with pytest.raises(UsageError, match=r"ugv1 at 2 m/s.*stops_to_charge.*vel_max:=2\.5"):
        check_pad_speeds(Mission(uavs=(), ugvs=(ugv,)), 1.5)
    check_pad_speeds(Mission(uavs=(), ugvs=(ugv,)), 2.5)
    for change in ({"speed": 1.2}, {"stops_to_charge": True}, {"on_call": True}):
        check_pad_speeds(Mission(uavs=(), ugvs=(replace(ugv, **change),)), 1.5)


def test_a_ugvs_heading_is_turned_into_the_mission_frame():
    def ugv(**keys):
        return Ugv(name="ugv1", speed=1.0, tour=Tour([(0, 0)]), **keys)

    message = Odometry()
    turn = message.pose.pose.orientation
    turn.z, turn.w = math.sin(0.25), math.cos(0.25)
    assert heading_of(ugv(odom_origin=OdomOrigin(yaw=1.0)), message) == pytest.approx(1.5)
    assert heading_of(ugv(source="px4"), SimpleNamespace(heading=0.0)) == math.pi / 2
    assert heading_of(ugv(position_type="navsat"), None) is None
