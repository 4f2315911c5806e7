"""Each source's real values, and the ways in which they go wrong."""

import math
import sys
import time
from types import SimpleNamespace

import pytest
import rclpy
from geometry_msgs.msg import PoseStamped
from nav_msgs.msg import Odometry
from rclpy.executors import SingleThreadedExecutor
from rclpy.qos import DurabilityPolicy, QoSProfile, ReliabilityPolicy, qos_profile_sensor_data
from sensor_msgs.msg import BatteryState, NavSatFix

from rrrp_planner.mission import mission_from_dict
from rrrp_planner.ros.messages import input_qos, to_point, to_stamp
from rrrp_planner.ros.sources import BadMessage, SourceError, explain_silence, feeds_for
from rrrp_planner.ros.sources.feed import Unknown
from rrrp_planner.ros.sources.packs import Packs

NAN = math.nan
RELIABLE = QoSProfile(depth=10)
PX4_QOS = QoSProfile(
    depth=1, reliability=ReliabilityPolicy.BEST_EFFORT, durability=DurabilityPolicy.TRANSIENT_LOCAL
)
# Metres in a thousandth of a degree at 45 degrees north, from the WGS84 radii of curvature.
NORTH, EAST = 111.1318, 78.8468


def mission_with(**keys):
    uav = {"name": "uav1", "speed": 5, "battery_wh": 50, "tour": [[0, 0, 20], [90, 0, 20]]}
    return mission_from_dict(
        {
            "version": 1,
            "origin": {"lat": 45.0, "lon": 7.0, "alt": 300.0},
            "uavs": [uav | keys],
            "ugvs": [{"name": "ugv1", "tour": [[0, 0]], "source": "gazebo"}],
        }
    )


def feeds(**keys):
    mission = mission_with(**keys)
    return feeds_for(mission.uavs[0], mission)


def odometry(x, y, z, stamp=0.0):
    message = Odometry()
    message.pose.pose.position, message.header.stamp = to_point((x, y, z)), to_stamp(stamp)
    return message


def pose(x, y, z):
    return PoseStamped(pose=odometry(x, y, z).pose.pose)


def fix(lat, lon, alt, status=0):
    message = NavSatFix(latitude=lat, longitude=lon, altitude=alt)
    message.status.status = status
    return message


def mavros(percentage, location="id0"):
    unmeasured = {"charge": NAN, "capacity": NAN, "design_capacity": NAN}
    return BatteryState(percentage=percentage, location=location, present=True, **unmeasured)


def gazebo(charge, percentage):
    return BatteryState(charge=charge, capacity=4.0, design_capacity=NAN, percentage=percentage)


def local_position(kind=SimpleNamespace, **changes):
    flags = dict.fromkeys(("xy_valid", "z_valid", "xy_global", "z_global"), True)
    place = {"x": 0.0, "y": 0.0, "z": 0.0, "ref_lat": 45.0, "ref_lon": 7.0, "ref_alt": 300.0}
    return kind(**flags | place | changes)


@pytest.fixture
def node():
    context = rclpy.Context()
    rclpy.init(context=context)
    node = rclpy.create_node("sources_test", context=context)
    yield node
    node.destroy_node()
    context.shutdown()


def over_dds(node, feed, topic, qos, message):
    received = []
    node.create_subscription(feed.message_type, feed.topic, received.append, input_qos(feed.depth))
    publisher = node.create_publisher(type(message), topic, qos)
    executor = SingleThreadedExecutor(context=node.context)
    executor.add_node(node)
    end = time.monotonic() + 10
    while not received:
        assert time.monotonic() < end, explain_silence(node, feed)
        publisher.publish(message)
        executor.spin_once(timeout_sec=0.05)
    return feed.read(received[0])


def px4_release(monkeypatch, version):
    """Stand in for px4_msgs where only the names and versions of its types matter."""
    constants = {} if version is None else {"MESSAGE_VERSION": version}
    constants["__module__"] = "px4_msgs.msg._generated"
    types = {name: type(name, (), constants) for name in ("VehicleLocalPosition", "BatteryStatus")}
    monkeypatch.setitem(sys.modules, "px4_msgs.msg", SimpleNamespace(**types))


@pytest.fixture
def px4(monkeypatch):
    px4_release(monkeypatch, 1)
    return feeds(source="px4")


@pytest.mark.parametrize(
    "source, position_type, topic, message",
    [
        ("ros", "odometry", "/uav1/odom", odometry(EAST, NORTH, 20)),
        ("ros", "pose", "/uav1/pose", pose(EAST, NORTH, 20)),
        ("ros", "navsat", "/uav1/fix", fix(45.001, 7.001, 320.0)),
        ("gazebo", "odometry", "/model/uav1/odometry", odometry(EAST, NORTH, 20)),
        ("mavros", "odometry", "/uav1/mavros/local_position/odom", odometry(EAST, NORTH, 20)),
        ("mavros", "pose", "/uav1/mavros/local_position/pose", pose(EAST, NORTH, 20)),
        ("mavros", "navsat", "/uav1/mavros/global_position/global", fix(45.001, 7.001, 320.0)),
    ],
    ids=lambda value: value if isinstance(value, str) else "",
)
def test_a_position_arrives_on_its_default_topic(node, source, position_type, topic, message):
    feed, _ = feeds(source=source, position_type=position_type)
    qos = qos_profile_sensor_data if source == "mavros" else RELIABLE
    assert over_dds(node, feed, topic, qos, message) == pytest.approx((EAST, NORTH, 20), abs=0.01)


GAZEBO_BATTERY = "/model/uav1/battery/linear_battery/state"


@pytest.mark.parametrize(
    "source, topic, message, expected",
    [
        ("ros", "/uav1/battery", BatteryState(percentage=0.83), 0.83),
        ("ros", "/uav1/battery", BatteryState(percentage=NAN, charge=3.0, capacity=4.0), 0.75),
        ("ros", "/uav1/battery", BatteryState(charge=3.0, capacity=4.0), 0.75),
        ("ros", "/uav1/battery", BatteryState(voltage=15.2), None),
        ("ros", "/uav1/battery", BatteryState(percentage=0.0, present=True), 0.0),
        ("mavros", "/uav1/mavros/battery", mavros(0.57), 0.57),
        ("mavros", "/uav1/mavros/battery", mavros(0.0), 0.0),
        ("mavros", "/uav1/mavros/battery", mavros(-0.01), None),
        ("gazebo", GAZEBO_BATTERY, gazebo(3.98, 0.5), 0.995),  # falling 100 times too fast
        ("gazebo", GAZEBO_BATTERY, gazebo(3.0, 75.0), 0.75),  # with fix_issue_225
        ("gazebo", GAZEBO_BATTERY, gazebo(0.036, 0.9), 0.009),  # 0.9 %, not 90 %
        ("gazebo", GAZEBO_BATTERY, gazebo(-0.001, -0.025), 0.0),
    ],
    ids=lambda value: value if isinstance(value, str) else "",
)
def test_a_charge_arrives_on_its_default_topic(node, source, topic, message, expected):
    qos = qos_profile_sensor_data if source == "mavros" else RELIABLE
    assert over_dds(node, feeds(source=source)[1], topic, qos, message) == pytest.approx(expected)


def test_px4_arrives_over_dds(node):
    types = pytest.importorskip("px4_msgs.msg", reason="needs px4_msgs")
    position, battery = feeds(source="px4", px4_instance=1)
    message = local_position(types.VehicleLocalPosition, z=-20.0, ref_lat=45.001)
    place = over_dds(node, position, position.topic, PX4_QOS, message)
    assert place == pytest.approx((0, NORTH, 20), abs=0.01)
    message = types.BatteryStatus(connected=True, remaining=0.5, current_a=-1.0)
    assert over_dds(node, battery, battery.topic, PX4_QOS, message) == 0.5


def test_topics_replace_the_defaults():
    found = feeds(source="mavros", topics={"odometry": "/a", "battery": "/b"})
    assert [(feed.kind, feed.topic) for feed in found] == [("position", "/a"), ("battery", "/b")]


def test_odom_origin_moves_and_turns_a_position():
    feed, _ = feeds(odom_origin={"x": 100, "y": 50, "z": 2, "yaw": math.pi / 2})
    assert feed.read(odometry(10, 0, 1)) == pytest.approx((100, 60, 3))


def test_odom_origin_corrects_the_ellipsoid_height_of_a_fix():
    feed, _ = feeds(position_type="navsat", odom_origin={"z": -48})
    assert feed.read(fix(45.0, 7.0, 368.0)) == pytest.approx((0, 0, 20))


def test_a_fix_may_be_absent_or_have_no_altitude():
    feed, _ = feeds(position_type="navsat")
    assert feed.read(fix(45.0, 7.0, 300.0, status=-1)) is None
    assert feed.read(fix(0.0, 0.0, 0.0)) is None
    assert feed.read(fix(45.0, 7.0, NAN)) == pytest.approx((0, 0, 20))


@pytest.mark.parametrize(
    "keys, message, words",
    [
        ({}, odometry(NAN, 0, 0), "not finite"),
        ({"position_type": "pose"}, pose(0, 0, math.inf), "not finite"),
        ({"position_type": "navsat"}, fix(95.0, 7.0, 0.0), "out of range"),
        ({"position_type": "navsat"}, fix(NAN, 7.0, 0.0), "out of range"),
        ({}, BatteryState(percentage=NAN), "nan"),
        ({}, BatteryState(percentage=83.0), "divide it by 100"),
        ({}, mavros(-0.01), "source: mavros"),
        ({"source": "gazebo"}, BatteryState(percentage=1.0), "capacity"),
        ({"source": "gazebo"}, gazebo(9.0, 1.0), "9 Ah of 4 Ah"),
    ],
    ids=lambda value: value if isinstance(value, str) else "",
)
def test_a_bad_message_is_refused_with_its_reason(keys, message, words):
    with pytest.raises(BadMessage, match=words):
        feeds(**keys)[isinstance(message, BatteryState)].read(message)


def accepted(stamps):
    feed, kept = feeds()[0], []
    for stamp in stamps:
        try:
            feed.read(odometry(0, 0, 0, stamp))
            kept.append(stamp)
        except BadMessage:
            pass
    return kept


def test_late_messages_are_dropped_but_a_restarted_clock_is_followed():
    assert accepted([5, 6, 3, 4, 7, 7]) == [5, 6, 7, 7]
    assert accepted([900, 1, 2, 3, 4, 5]) == [900, 4, 5]
    assert accepted([5, 0, 0]) == [5, 0, 0]


def test_the_emptiest_mavros_pack_counts():
    _, feed = feeds(source="mavros")
    packs = [(0.3, ""), (0.9, "id0"), (0.6, "id1"), (0.89, "id0"), (-0.01, "id2"), (0.88, "id0")]
    read = [feed.read(mavros(*pack)) for pack in packs]
    assert read == pytest.approx([0.3, 0.9, 0.6, 0.6, None, 0.6])


def test_a_full_pack_does_not_stand_in_for_one_whose_gauge_failed():
    _, feed = feeds(source="mavros")
    packs = [(0.3, "id0"), (-0.01, "id0"), (0.9, "id1"), (0.28, "id0")]
    assert [feed.read(mavros(*pack)) for pack in packs] == pytest.approx([0.3, None, None, 0.28])


def test_a_pack_that_was_taken_out_is_forgotten():
    packs = Packs(clock=iter([0.0, 20.0, 40.0, 41.0, 41.0]).__next__)
    assert [packs.lowest(*pack) for pack in [("a", 0.2), ("b", 0.9), ("b", 0.9)]] == [0.2, 0.2, 0.9]
    with pytest.raises(Unknown):
        packs.lowest("b", None)


def test_the_stale_numbers_of_a_pack_that_is_no_longer_present_are_not_believed():
    _, feed = feeds()
    assert feed.read(BatteryState(percentage=0.5, present=True)) == 0.5
    assert feed.read(BatteryState(percentage=0.5, present=False)) is None


def test_a_gauge_that_runs_down_to_zero_reads_empty():
    _, feed = feeds()
    assert [feed.read(BatteryState(percentage=value)) for value in (0.25, 0.0)] == [0.25, 0.0]


def test_without_px4_msgs_the_error_says_what_to_install(monkeypatch):
    monkeypatch.setitem(sys.modules, "px4_msgs.msg", None)
    with pytest.raises(SourceError, match=r"uav1.*github.com/PX4/px4_msgs.*release/1.17"):
        feeds(source="px4")


@pytest.mark.parametrize("version, suffix", [(None, ""), (0, ""), (1, "_v1")])
@pytest.mark.parametrize(
    "keys, namespace",
    [
        ({}, ""),
        ({"px4_instance": 2}, "/px4_2"),
        ({"topics": {"odometry": "/uav_3/fmu/out/vehicle_local_position"}}, "/uav_3"),
    ],
)
def test_px4_topics_follow_the_release_and_namespace(monkeypatch, version, suffix, keys, namespace):
    px4_release(monkeypatch, version)
    position, battery = feeds(source="px4", **keys)
    assert position.topic.startswith(f"{namespace}/fmu/out/vehicle_local_position")
    assert battery.topic == f"{namespace}/fmu/out/battery_status{suffix}"


def test_px4_positions_go_through_its_own_sphere_and_origin(px4):
    step = 6_371_000 * math.radians(0.001)
    for message, expected in [
        (local_position(x=10 * step, z=-20.0), (0, 10 * NORTH, 20)),
        (local_position(y=step * math.cos(math.radians(45))), (EAST, 0, 0)),
        (local_position(x=-step, ref_lat=45.001, ref_alt=310.0), (0, 0, 10)),
    ]:
        place = px4[0].read(message)
        assert place == pytest.approx(expected, abs=0.01)
        assert px4[0].reader.to_ned(place) == pytest.approx(
            (message.x, message.y, message.z), abs=1e-3
        )


@pytest.mark.parametrize("flag", ["xy_valid", "z_valid", "xy_global", "z_global"])
def test_a_px4_position_that_is_flagged_invalid_is_not_used(px4, flag):
    assert px4[0].read(local_position(ref_lat=NAN, **{flag: False})) is None


@pytest.mark.parametrize("field", ["x", "z", "ref_lon", "ref_alt"])
def test_a_px4_position_with_a_nan_is_refused(px4, field):
    with pytest.raises(BadMessage):
        px4[0].read(local_position(**{field: NAN}))


def test_px4_timestamps_that_step_back_lose_no_message(px4):
    for stamp in (1_797_665_027_000_000, 12_000_000, 1_797_665_020_000_000):
        assert px4[0].read(local_position(timestamp=stamp)) == pytest.approx((0, 0, 0))


@pytest.mark.parametrize(
    "connected, remaining, expected", [(True, 0.4, 0.4), (True, -1.0, None), (False, 0.0, None)]
)
def test_px4_may_not_know_its_charge(px4, connected, remaining, expected):
    assert px4[1].read(SimpleNamespace(connected=connected, remaining=remaining)) == expected


def explains(node, feed, words):
    end = time.monotonic() + 5
    while words not in explain_silence(node, feed) and time.monotonic() < end:
        time.sleep(0.05)
    return words in explain_silence(node, feed)


def test_silence_is_explained_from_the_graph(node):
    feed, _ = feeds(source="mavros", name="quiet")
    assert explains(node, feed, "nothing publishes /quiet/mavros/local_position/odom: is MAVROS")
    node.create_publisher(Odometry, "/mavros/local_position/odom", 1)
    assert explains(node, feed, "If /mavros/local_position/odom is this vehicle's, set topics.odom")
    node.create_publisher(Odometry, feed.topic, 1)
    assert explains(node, feed, "has a publisher but no messages")


def test_another_type_on_the_topic_is_named_with_its_setting(node):
    node.create_publisher(PoseStamped, "/typed/odom", 1)
    assert explains(
        node, feeds(name="typed")[0], "not nav_msgs/msg/Odometry: set position_type: pose"
    )


def test_useless_messages_are_explained(node):
    _, feed = feeds(source="mavros")
    node.create_publisher(BatteryState, feed.topic, 1)
    feed.read(mavros(-0.01))
    assert explains(node, feed, "charge as unknown")


def test_another_message_version_is_noticed(node):
    feed, _ = feeds(topics={"odometry": "/fmu/out/vehicle_local_position"})
    node.create_publisher(Odometry, "/fmu/out/vehicle_local_position_v1", 1)
    assert explains(node, feed, "vehicle_local_position_v1, so build px4_msgs")


def test_another_users_shared_memory_is_named_as_a_cause(node, monkeypatch, tmp_path):
    feed, _ = feeds(name="hidden")
    monkeypatch.setattr("rrrp_planner.ros.sources.silence._SHARED_MEMORY", tmp_path)
    monkeypatch.delenv("FASTDDS_BUILTIN_TRANSPORTS", raising=False)
    (tmp_path / "fastrtps_port7411").touch()
    assert "user" not in explain_silence(node, feed)
    monkeypatch.setattr("os.getuid", lambda: tmp_path.stat().st_uid + 1)
    assert "FASTDDS_BUILTIN_TRANSPORTS=UDPv4" in explain_silence(node, feed)
