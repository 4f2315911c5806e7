import struct

import numpy as np
import pytest

from rrrp_planner.mission.logs.flights import read_flights


def ulog(*topics):
    """Write (name, instance, time, {field: values}) as PX4's file format lays them out."""

    def message(kind, payload):
        return struct.pack("<HB", len(payload), ord(kind)) + payload

    data = b"ULog\x01\x12\x35\x01" + bytes(8)
    for name, fields in {topic[0]: topic[3] for topic in topics}.items():
        layout = "".join(f"float {field};" for field in fields)
        data += message("F", f"{name}:uint64_t timestamp;{layout}".encode())
    for number, (name, instance, time, fields) in enumerate(topics):
        data += message("A", struct.pack("<BH", instance, number) + name.encode())
        for t, *row in zip(*np.broadcast_arrays(time, *fields.values()), strict=True):
            data += message("D", struct.pack(f"<HQ{len(row)}f", number, int(t * 1e6), *row))
    return data


def test_a_ulog_gives_the_power_of_all_batteries_while_px4_says_it_is_flying(read, flight):
    pytest.importorskip("pyulog", reason="needs pyulog")
    time, power, speed, altitude = flight(ground=190)
    (found,), _ = read(
        ulog(
            ("battery_status", 0, time, {"voltage_v": 16, "current_a": 0.75 * power / 16}),
            ("battery_status", 1, time, {"voltage_v": 25, "current_a": 0.25 * power / 25}),
            ("battery_status", 2, time, {"voltage_v": 12, "current_a": -1}),
            (
                "vehicle_local_position",
                0,
                time,
                {"vx": 0.6 * speed, "vy": 0.8 * speed, "z": -altitude},
            ),
            ("vehicle_land_detected", 0, [0, 15, 115], {"landed": [1, 0, 1]}),
        )
    )
    assert (len(found.power), np.median(found.power)) == (100, pytest.approx(200))
    assert (np.median(found.speed), found.climb[5]) == pytest.approx((10, 2))


def test_real_ulogs_with_too_little_in_them_say_so(shared):
    pytest.importorskip("pyulog", reason="needs pyulog")
    flights, (short, simulated) = read_flights(sorted((shared / "data/ulog").glob("*.ulg")))
    assert (flights, "1 s in the air" in short, "no battery current" in simulated) == (
        [],
        True,
        True,
    )


def test_a_damaged_ulog_never_ends_in_a_traceback(flight, damage):
    pytest.importorskip("pyulog", reason="needs pyulog")
    time, power, speed, _ = flight()
    sound = ulog(
        ("battery_status", 0, time, {"voltage_v": 16, "current_a": power / 16}),
        ("vehicle_local_position", 0, time, {"vx": speed, "vy": 0, "z": 0}),
    )
    assert damage(sound, "log.ulg", 150) >= {0, 1, "refused"}
