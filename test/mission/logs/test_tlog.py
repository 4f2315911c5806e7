import struct

import numpy as np
import pytest

NEEDS = "needs pymavlink, to write and read telemetry logs"
V1 = pytest.importorskip("pymavlink.dialects.v10.ardupilotmega", reason=NEEDS)
V2 = pytest.importorskip("pymavlink.dialects.v20.ardupilotmega", reason=NEEDS)
NO_CELLS = [65_535] * 10


def tlog(flight, *senders):
    """Write what each (link, function of power, speed and height) sends, once a second."""
    return b"".join(
        struct.pack(">Q", int((1.7e9 + time) * 1e6)) + message.pack(link)
        for time, *state in zip(*flight, strict=True)
        for link, send in senders
        for message in send(link, *state)
    )


def summary(link, watts):
    return link.sys_status_encode(0, 0, 0, 0, 16_000, round(watts / 0.16), 50, 0, 0, 0, 0, 0, 0)


def pack(link, number, cells, watts):
    amps = round(watts / sum(cells) * 1e5) if cells else -1
    return link.battery_status_encode(number, 0, 0, 0, (cells + NO_CELLS)[:10], amps, 0, 0, 50)


def position(link, speed, height):
    north, east = round(60 * speed), round(80 * speed)
    return link.global_position_int_encode(0, 0, 0, 0, round(1000 * height), north, east, 0, 0)


def one_pack(link, p, v, z):
    return [summary(link, p), position(link, v, z)]


SENDS = {
    "only a summary": one_pack,
    "a summary of one of two packs": lambda link, p, v, z: [
        *(
            summary(link, p / 4),
            pack(link, 0, [4000] * 4, p / 4),
            pack(link, 1, [24_000], 0.75 * p),
        ),
        link.local_position_ned_encode(0, 0, 0, -z, v, 0, 0),
    ],
    "packs with no voltage": lambda link, p, v, z: [*one_pack(link, p, v, z), pack(link, 0, [], p)],
    "the old message for a second pack": lambda link, p, v, z: [
        *(summary(link, p / 2), link.battery2_encode(16_000, round(p / 0.32))),
        link.vfr_hud_encode(0, v, 0, 0, 500 + z, 0),
    ],
}


@pytest.mark.parametrize("version", [V1, V2], ids=["MAVLink 1", "MAVLink 2"])
@pytest.mark.parametrize("sends", SENDS)
def test_each_stream_gives_the_same_flight(read, flight, is_the_flight, sends, version):
    is_the_flight(*read(tlog(flight(), (version.MAVLink(None, 1, 1), SENDS[sends]))))


def test_signed_frames_are_read(read, flight, is_the_flight):
    link = V2.MAVLink(None, 1, 1)
    link.signing.secret_key, link.signing.sign_outgoing = bytes(32), True
    is_the_flight(*read(tlog(flight(), (link, one_pack))))


def test_of_two_vehicles_one_must_be_chosen(read, refusal, flight, is_the_flight):
    rover = V2.MAVLink(None, 1, 1), lambda link, *_: one_pack(link, 150, 2, 0)
    log = tlog(flight(), rover, (V2.MAVLink(None, 2, 1), one_pack))
    assert "'1', '2'. Choose one with --vehicle" in refusal(read, log)
    is_the_flight(*read(log, vehicle="2"))


def test_a_cameras_battery_is_left_out_and_named(read, flight, is_the_flight):
    camera = V2.MAVLink(None, 1, 100), lambda link, *_: [pack(link, 0, [8000], 50)]
    log = tlog(flight(), camera, (V2.MAVLink(None, 1, 1), one_pack))
    assert "component 100 is left out" in is_the_flight(*read(log))


def test_motors_that_run_while_the_autopilot_says_landed_are_ground_time(read, flight):
    def send(link, p, v, z):
        return [summary(link, max(p, 190)), link.extended_sys_state_encode(0, 2 if p > 8 else 1)]

    (found,), _ = read(tlog(flight(), (V2.MAVLink(None, 1, 1), send)))
    assert len(found.power) == 100


def test_noise_on_the_link_costs_only_the_frames_that_it_hits(read, flight, is_the_flight, damage):
    sound = tlog(flight(), (V2.MAVLink(None, 1, 1), one_pack))
    is_the_flight(*read(sound[:5000] + np.random.default_rng(0).bytes(20_000) + sound[5000:]))
    assert damage(sound, "log.tlog") >= {0, 1}
