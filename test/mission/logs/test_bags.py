import sqlite3
from contextlib import closing

import numpy as np
import pytest

from rrrp_planner.mission.logs.flights import read_flights
from rrrp_planner.mission.logs.recording import Selection

NEEDS = "needs rosbags, to write and read bags"
rosbag1, rosbag2, typesys = (
    pytest.importorskip(f"rosbags.{name}", reason=NEEDS)
    for name in ("rosbag1", "rosbag2", "typesys")
)

BATTERY, ODOMETRY = "sensor_msgs/msg/BatteryState", "nav_msgs/msg/Odometry"
# Only the fields that are read, in an order of our own: each PX4 release has another.
PX4 = {
    "BatteryStatus": "uint8 id\nfloat32 current_a\nfloat32 voltage_v\nbool connected",
    "VehicleLocalPosition": "bool z_valid\nbool v_xy_valid\nfloat32 z\nfloat32 vx\nfloat32 vy",
    "VehicleOdometry": "float32[3] position",
}
PX4 = {f"px4_msgs/msg/{name}": f"uint64 timestamp\n{fields}\n" for name, fields in PX4.items()}


def message(store, kind, fields):
    """Return a message with some fields, named by their dotted paths, and the others empty."""
    values = {}
    for name, (node, detail) in store.fielddefs[kind][1]:
        if name in fields:
            values[name] = fields[name]
        elif node.name == "NAME":
            inner = {k.partition(".")[2]: v for k, v in fields.items() if k.startswith(f"{name}.")}
            values[name] = message(store, detail, inner)
        elif node.name == "BASE":
            values[name] = "" if detail[0] == "string" else 0
        else:
            values[name] = np.zeros(detail[1], detail[0][1][0])
    return store.types[kind](**values)


@pytest.fixture
def bag(tmp_path, flight):
    """Return a function that records (topic, type, function of power, speed, distance, height)."""

    def bag(*topics, storage="MCAP", speedup=1):
        ros_1 = storage == "ROS 1"
        store = typesys.get_typestore(typesys.Stores["ROS1_NOETIC" if ros_1 else "ROS2_JAZZY"])
        for kind, definition in PX4.items():
            store.register(typesys.get_types_from_msg(definition, kind))
        path = tmp_path / ("flight.bag" if ros_1 else "flight")
        if ros_1:
            writer, serialize = rosbag1.Writer(path), store.serialize_ros1
        else:
            writer = rosbag2.Writer(path, version=8, storage_plugin=rosbag2.StoragePlugin[storage])
            serialize = store.serialize_cdr
        with writer:
            kinds = {topic: kind for topic, kind, _ in topics}
            links = {
                t: writer.add_connection(t, kind, typestore=store) for t, kind in kinds.items()
            }
            time, power, speed, height = flight()
            for t, *state in zip(time, power, speed, np.cumsum(speed), height, strict=True):
                for topic, kind, fill in topics:
                    fields = {"header.stamp.sec": int(t), "timestamp": int(t * 1e6), **fill(*state)}
                    data = serialize(message(store, kind, fields), kind)
                    writer.write(links[topic], int((1.7e9 + t / speedup) * 1e9), data)
        return path

    return bag


def battery(topic, share=1.0, **more):
    return topic, BATTERY, lambda p, *_: {"voltage": 16, "current": -share * p / 16, **more}


def odometry(topic, scale=1):
    place = "pose.pose.position"
    return topic, ODOMETRY, lambda p, v, x, z: {f"{place}.y": scale * x, f"{place}.z": z}


def px4_battery(number, share):
    def fill(p, *_):
        return {"id": number, "connected": True, "voltage_v": 16, "current_a": share * p / 16}

    return "/fmu/out/battery_status_v1", "px4_msgs/msg/BatteryStatus", fill


PX4_POSITION = (
    "/fmu/out/vehicle_local_position_v1",
    "px4_msgs/msg/VehicleLocalPosition",
    lambda p, v, x, z: {"z_valid": True, "v_xy_valid": True, "z": -z, "vx": 0.6 * v, "vy": 0.8 * v},
)
PLAIN = [battery("/uav1/battery"), odometry("/uav1/odom")]
SOURCES = {
    "two packs on MAVROS, beside its summary and a setpoint": [
        battery("/mavros/battery", 0.5),
        battery("/mavros/battery", 0.5, location="id1"),
        battery("/mavros/battery", 0.5, location="id2"),
        odometry("/mavros/a_setpoint", 3),
        odometry("/camera/odom", 3),
        odometry("/mavros/local_position/odom"),
    ],
    "ArduPilot": [
        battery("/ap/battery", 0.25, **{"header.frame_id": "0"}),
        battery("/ap/battery", 0.75, **{"header.frame_id": "1"}),
        (
            "/ap/navsat",
            "sensor_msgs/msg/NavSatFix",
            lambda p, v, x, z: {"latitude": 47 + x / 111_171, "longitude": 8, "altitude": 500 + z},
        ),
    ],
    "Gazebo, whose current is positive": [
        battery("/model/x3/battery/linear_battery/state", -1),
        odometry("/model/x3/odometry"),
    ],
    "a topic for each pack": [
        *(battery("/uav1/hw/battery_1", 0.5), battery("/uav1/hw/battery_2", 0.5)),
        (
            "/uav1/pose",
            "geometry_msgs/msg/PoseStamped",
            lambda p, v, x, z: {"pose.position.x": x, "pose.position.z": z},
        ),
    ],
    "PX4 with two packs": [px4_battery(1, 0.5), px4_battery(2, 0.5), PX4_POSITION],
    "PX4 and MAVROS at once": [
        *(px4_battery(1, 1), battery("/mavros/battery")),
        (
            "/fmu/out/vehicle_odometry",
            "px4_msgs/msg/VehicleOdometry",
            lambda p, v, x, z: {"position": np.array([x, 0, -z], "float32")},
        ),
    ],
}


@pytest.mark.parametrize("storage", ["MCAP", "SQLITE3", "ROS 1"])
def test_a_bag_is_read_as_a_folder_or_a_file(bag, is_the_flight, storage):
    path = bag(*PLAIN, storage=storage)
    for part in [path, *path.glob("*.mcap"), *path.glob("*.db3")]:
        notes = is_the_flight(*read_flights([part]))
        assert notes == "Power is from '/uav1/battery', and motion from '/uav1/odom'."


@pytest.mark.parametrize("source", SOURCES)
def test_each_source_gives_the_same_flight(bag, is_the_flight, source):
    is_the_flight(*read_flights([bag(*SOURCES[source])]))


def test_a_simulation_that_ran_fast_is_read_in_its_own_time(bag, is_the_flight):
    assert "4 times" in is_the_flight(*read_flights([bag(*PLAIN, speedup=4)]))


def test_of_a_fleet_one_vehicle_must_be_chosen(bag, refusal, is_the_flight):
    path = bag(battery("/rover/platform/bms/state", 0.6), odometry("/rover/odom", 0.2), *PLAIN)
    assert "'/rover/platform', '/uav1'. Choose one with --vehicle" in refusal(read_flights, [path])
    is_the_flight(*read_flights([path], Selection("uav1")))


def test_another_vehicles_motion_is_not_taken(bag):
    (found,), _ = read_flights([bag(battery("/uav1/battery"), odometry("/rover/odom"))])
    assert (found.speed, "motion from nothing" in found.notes[0]) == (None, True)


@pytest.mark.parametrize(
    ("topic", "words"),
    [
        (odometry("/odom"), "Record the battery's topic"),
        (battery("/mavros/battery", current=0.01), "no battery current"),
        (battery("/battery", current=np.nan), "no battery current"),
    ],
)
def test_a_bag_with_no_current_is_left_out(bag, topic, words):
    flights, (reason,) = read_flights([bag(topic)])
    assert (flights, words in reason) == ([], True)


def as_humble_records(folder):
    (path,) = folder.glob("*.db3")
    with closing(sqlite3.connect(path)) as database:
        database.executescript(
            "DROP TABLE message_definitions; UPDATE schema SET schema_version=3;"
        )
    return folder


def test_standard_messages_need_no_definitions(bag, is_the_flight):
    is_the_flight(*read_flights([as_humble_records(bag(*PLAIN, storage="SQLITE3"))]))


def test_px4_definitions_come_from_the_workspace(
    bag, refusal, is_the_flight, tmp_path, monkeypatch
):
    path = as_humble_records(bag(px4_battery(1, 1), PX4_POSITION, storage="SQLITE3"))
    monkeypatch.setenv("AMENT_PREFIX_PATH", str(tmp_path))
    assert "Source the workspace" in refusal(read_flights, [path])
    (tmp_path / "share/px4_msgs/msg").mkdir(parents=True)
    for kind, definition in PX4.items():
        (tmp_path / f"share/{kind}.msg").write_text(definition)
    assert "must be the version recorded" in is_the_flight(*read_flights([path]))
    (tmp_path / "share/px4_msgs/msg/BatteryStatus.msg").write_text("float64[9] of_another_release")
    assert "does not fit the definition" in refusal(read_flights, [path])


def test_a_recording_that_was_cut_off_gets_a_remedy(bag, refusal, damage):
    (path,) = bag(*PLAIN).glob("*.mcap")
    assert damage(path.read_bytes(), "log.mcap", 8) >= {"refused"}
    path.write_bytes(path.read_bytes()[:-999])
    path.with_name("metadata.yaml").unlink()
    assert "mcap recover" in refusal(read_flights, [path])
    assert "ros2 bag reindex" in refusal(read_flights, [path.parent])
