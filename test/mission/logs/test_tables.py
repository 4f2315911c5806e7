from datetime import datetime, timedelta

import numpy as np
import pytest

NEAR_MIDNIGHT = datetime(2026, 3, 4, 23, 59)


def table(header, *columns):
    rows = zip(*np.broadcast_arrays(*columns), strict=True)
    return header + "\n" + "".join(",".join(map(str, row)) + "\n" for row in rows)


def clock(time, form):
    return [(NEAR_MIDNIGHT + timedelta(seconds=t)).strftime(form) for t in time]


LAYOUTS = {
    "power": lambda t, p, v, z: table("time,power,speed,alt", t, p, v, z),
    "volts and amps": lambda t, p, v, z: table("t,Voltage (V),Current [A],Speed", t, 16, p / 16, v),
    "other units": lambda t, p, v, z: table(
        "TimeUS,vbat_mV,current_mA,GroundSpeed (km/h)",
        *(t * 1e6, 16e3, p / 0.016, v * 3.6),
    ),
    "a row of units": lambda t, p, v, z: table("time,power,speed\nms,kW,m/s", t * 1e3, p / 1e3, v),
    "units in the cells": lambda t, p, v, z: table(
        "time,power,speed", t, [f"{w / 1e3} kW" for w in p], [f"{s * 3.6}km/h" for s in v]
    ),
    "a logger that lost power": lambda t, p, v, z: (
        table("time,power,speed", t, p, v).replace("\n70.0,2", "\n70.0,2\0\0\0.5,9,9")
        + "\0\0"
        + "7"
    ),
    "negative current": lambda t, p, v, z: table("time,voltage,current,vel", t, 16, -p / 16, v),
    "velocity": lambda t, p, v, z: table("time,power,vx,vy", t, p, -0.6 * v, 0.8 * v),
    "positions": lambda t, p, v, z: table("time,power,x,y", t, p, np.cumsum(v), 3),
    "fixes": lambda t, p, v, z: table("time,power,lat,lon", t, p, 47 + np.cumsum(v) / 111_171, 8),
    "dates": lambda t, p, v, z: table("timestamp,power,speed", clock(t, "%FT%T.%fZ"), p, v),
    "twelve hours": lambda t, p, v, z: table("time,power,speed", clock(t, "%x %I:%M:%S %p"), p, v),
    "newest first": lambda t, p, v, z: table("time,power,speed", t[::-1], p[::-1], v[::-1]),
    "sparse speed": lambda t, p, v, z: table("time,power,speed", t, p, np.where(t % 2, v, np.nan)),
    "a column for each pack": lambda t, p, v, z: table(
        "time,bat1_voltage,bat1_current,bat2_voltage,bat2_current,speed",
        t,
        16,
        p / 64,
        24,
        p / 32,
        v,
    ),
    "a second pack": lambda t, p, v, z: table(
        "time,Volt,Curr,Volt2,Curr2,speed", t, 16, p / 32, 16, -p / 32, v
    ),
    "packs in parallel": lambda t, p, v, z: table(
        "time,voltage,current 1 (mA),current 2 (A),speed", t, 16, p / 0.032, p / 32, v
    ),
    "a total and its parts": lambda t, p, v, z: table(
        "time,voltage,current,current1,current2,speed", t, 16, p / 16, p / 32, p / 32, v
    ),
    "the voltages of cells": lambda t, p, v, z: table(
        "time,voltage,current,voltage1,voltage2,V3,speed", t, 16, p / 16, 4, 4, 4, v
    ),
    "rows of two packs in turn": lambda t, p, v, z: table(
        "timestamp,Inst,Volt,Curr,Spd",
        *(
            np.c_[t, t + 1e-4].ravel(),
            [0, 1] * len(t),
            16,
            np.c_[p, 3 * p].ravel() / 64,
            v.repeat(2),
        ),
    ),
    "rows sorted by pack": lambda t, p, v, z: table(
        "time,Instance,power,speed", *np.c_[[t, 0 * t, p / 4, v], [t, 0 * t + 1, 0.75 * p, v]]
    ),
    "packs with names": lambda t, p, v, z: table(
        "time,battery,power,speed",
        t.repeat(2),
        ["left", "right"] * len(t),
        p.repeat(2) / 2,
        v.repeat(2),
    ),
    "a row number and a charge": lambda t, p, v, z: table(
        "id,time,battery,power,speed", t, t, 90 - t // 20 + t // 2 % 2, p, v
    ),
    "a monitor that sums two packs": lambda t, p, v, z: table(
        "time,power0,power1,power2,speed", t, p, 0.4 * p, 0.6 * p, v
    ),
    "old ArduPilot": lambda t, p, v, z: table(
        "timestamp,TimeMS,Volt,Curr,Spd", 17e8 + t, t * 1e3, 800, np.rint(p / 0.08), v
    ),
    "QGroundControl": lambda t, p, v, z: table(
        "Timestamp,groundSpeed,airSpeed,altitudeRelative,altitudeAMSL,flightTime,battery0.id,"
        "battery0.voltage,battery0.current,battery1.id,battery1.voltage,battery1.current,"
        "escStatus.current1,escStatus.voltage1,gps.lat,gps.lon,gps2.lat,gps2.lon",
        *(clock(t, "%F %T.000"), v, "--.--", z, z + 500, "00:00:00", 0),
        *(["--.--", *[16] * (len(t) - 1)], p / 32, 1, 16, p / 32, 3, 16, "--.--", "--.--", 0, 0),
    ),
    "a spreadsheet": lambda t, p, v, z: (
        ("Flug über Süd\r\n\r\n" + table("TIME,POWER,SPEED", t, p, v) + ",,\n")
        .translate(str.maketrans(",.", ";,"))
        .encode("utf-16")
    ),
}


@pytest.mark.parametrize("layout", LAYOUTS)
def test_each_layout_gives_the_same_flight_without_its_time_on_the_ground(read, flight, layout):
    (found,), left_out = read(LAYOUTS[layout](*flight()))
    assert (len(found.power), left_out) == (pytest.approx(100, abs=1), [])
    assert found.power.sum() == pytest.approx(10 * 270 + 20 * 230 + 60 * 200 + 10 * 210, rel=0.02)
    assert np.median(found.speed) == pytest.approx(10, rel=0.01)


def test_readings_are_weighted_by_time_and_not_by_count(read):
    time = np.r_[np.arange(0, 50, 0.05), np.arange(50, 100.1, 1)]
    (found,), _ = read(table("time,power", time, np.where(time < 50, 300, 200)))
    assert found.power.mean() == pytest.approx(250, rel=0.002)


def test_a_dropout_is_not_filled_in_and_does_not_split_the_flight(read, flight):
    time, power, _, _ = flight()
    (found,), _ = read(table("time,power", time + 40 * (time > 70), power))
    assert len(found.power) == pytest.approx(102, abs=2)
    assert "Dropouts take 27 %" in found.notes[0]


def test_a_long_wait_with_motors_running_is_ground_time(read, flight):
    time, power, speed, altitude = (np.r_[np.full(3000, v[0]), v] for v in flight(ground=110))
    (found,), _ = read(table("time,power,speed,alt", np.arange(len(time)), power, speed, altitude))
    assert len(found.power) == pytest.approx(100, abs=2)


def test_a_uav_carried_by_a_ugv_is_not_flying(read, flight):
    time, power, speed, _ = flight()
    (found,), _ = read(table("time,power,speed", time, power, np.maximum(speed, 4.5)))
    assert len(found.power) == pytest.approx(100, abs=1)


def test_cruise_on_a_wing_is_not_taken_for_ground_time(read, flight):
    (found,), _ = read(table("time,power,speed,alt", *flight(cruise=200, hover=800)))
    assert len(found.power) == pytest.approx(100, abs=1)


@pytest.mark.parametrize("second_start", [140, 0, 5000])
def test_one_file_may_hold_several_flights(read, flight, second_start):
    first, second = flight(cruise=200), flight(cruise=210)
    columns = np.r_[first[0], second[0] + second_start], np.r_[first[1], second[1]]
    flights, _ = read(table("time,power", *columns))
    assert [np.median(found.power) for found in flights] == [200, 210]


def test_what_is_not_a_flight_is_left_out_with_the_reason(read, flight):
    time, power, _, _ = flight()
    good = table("time,power", time, power)
    flights, left_out = read(
        good,
        good,
        table("time,power", time, 9),
        table("time,power", time[:30], power[:30]),
        table("time,voltage,current", time, 16, -1),
        "flight,payload\n1,250\n",
        "time,power\n",
    )
    assert len(flights) == 1
    assert "log6: it has a header but no readings" in "\n".join(left_out)
    for words in (
        "log1: it is a copy",
        "log2: at 9 W",
        "log3: it has 15 s",
        "no battery current",
        "header",
    ):
        assert words in "\n".join(left_out)


@pytest.mark.parametrize(
    ("header", "scales", "words"),
    [
        ("time,power,speed", (100, 1, 1), "time_ms"),
        ("time,power,speed", (1 / 86_400, 1, 1), "time_days"),
        ("time,current,voltage", (1, 60, 1), "current_ma"),
        ("time,voltage,current", (1, 8, 1), "voltage_mv for 1.6 V, or voltage_cv for 16 V"),
        ("time,power,battery power", (1, 1, 1), "could both be the power"),
    ],
)
def test_a_doubtful_column_is_refused(read, refusal, flight, header, scales, words):
    columns = (values * scale for values, scale in zip(flight(), scales, strict=False))
    assert words in refusal(read, table(header, *columns))


def test_old_ardupilots_hundredths_are_named_with_the_voltage(read):
    (found,), _ = read(table("timestamp,TimeMS,Volt,Curr", 0, np.arange(60) * 1000, 1600, 1500))
    assert found.power.mean() == pytest.approx(16.0 * 15.0)
    assert "1600 is 16.0 V" in found.notes[0]


def test_packs_that_are_added_up_are_named_and_can_be_chosen(read, refusal, flight):
    time, power, _, _ = flight()
    log = table("time,power0,power1,power2", time, 0.75 * power, 0.25 * power, 0)
    (both,), (first,) = read(log)[0], read(log, batteries=["0"])[0]
    assert (np.median(both.power), np.median(first.power)) == (200, 150)
    assert "'0' (75 %), '1' (25 %) is added up" in both.notes[0]
    assert "'2' has no current" in both.notes[1]
    assert "batteries are '0', '1'" in refusal(read, log, batteries=["7"])


def test_time_in_which_a_pack_is_silent_is_not_taken_for_half_the_power(read):
    time = np.arange(200)
    (found,), _ = read(table("time,power1,power2", time, 100, np.where(time < 80, 100, np.nan)))
    assert (len(found.power), found.power.min()) == (79, 200)
    assert "silent for 60 %" in found.notes[1]


def test_packs_that_are_swapped_between_flights_are_not_added_up(read, flight):
    first, second = flight(cruise=200), flight(cruise=210)
    time, power = np.r_[first[0], second[0]], np.r_[first[1], second[1]]
    flights, _ = read(table("time,power,battery_id", time, power, np.repeat([7, 8], 140)))
    assert [np.median(found.power) for found in flights] == [200, 210]
    assert "one after another" in flights[0].notes[0]


def test_rows_that_may_be_of_two_packs_are_questioned(read, flight):
    time, power, _, _ = flight()
    (found,), _ = read(table("time,which,power", time.repeat(2), [0, 1] * 140, power.repeat(2)))
    assert "Many rows share their time" in found.notes[0]


def test_a_long_charge_does_not_turn_the_sign_of_the_flight(read, flight):
    power = np.r_[-flight()[1], np.full(500, 60.0)]
    (found,), _ = read(table("time,voltage,current", np.arange(len(power)), 16, power / 16))
    assert np.median(found.power) == 200


def test_feet_and_miles_with_no_label_are_found_out_by_the_positions(read, flight):
    time, power, speed, height = flight()
    fixes = 47 + np.cumsum(speed) / 111_171, 8
    header = "Timestamp,groundSpeed,altitudeRelative,power,gps.lat,gps.lon"
    (found,), _ = read(table(header, time, speed / 0.447, height / 0.3048, power, *fixes))
    assert (np.median(found.speed), found.climb.max()) == (pytest.approx(10, rel=0.01), 0)
    assert "may be in feet" in found.notes[1]


def test_a_z_that_points_down_does_not_swap_climbs_and_descents(read, flight):
    time, power, speed, height = flight()
    (found,), _ = read(table("time,power,speed,z", time, power, speed, -height))
    assert (found.climb[5], "point down" in found.notes[0]) == (pytest.approx(2), True)


def test_a_speed_that_stops_early_is_not_taken_to_go_on(read, flight):
    time, power, speed, _ = flight()
    (found,), _ = read(table("time,power,speed", time, power, np.where(time < 30, speed, np.nan)))
    assert (found.speed, "speed is missing" in found.notes[0]) == (None, True)
