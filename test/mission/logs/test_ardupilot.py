import struct

import numpy as np
import pytest

pytest.importorskip("pymavlink", reason="needs pymavlink, to read ArduPilot's and MAVLink's logs")


def dataflash(*kinds, binary=True):
    """Write (name, format, labels, columns) as ArduPilot does, with messages in order of time."""
    formats = [(128, 89, "FMT", "BBnNZ", "Type,Length,Name,Format,Columns")]
    messages = []
    for name, form, labels, columns in kinds:
        if name not in [known[2] for known in formats]:
            formats.append((len(formats), struct.calcsize(f"<{form}") + 3, name, form, labels))
        number = next(known[0] for known in formats if known[2] == name)
        for row in zip(*np.broadcast_arrays(*columns), strict=True):
            values = [
                float(v) if code == "f" else round(v) for code, v in zip(form, row, strict=True)
            ]
            messages.append((name, number, form, values))
    messages.sort(key=lambda message: message[3][0])
    if not binary:
        lines = [("FMT", *known) for known in formats] + [(m[0], *m[3]) for m in messages]
        return "".join(", ".join(map(str, line)) + "\r\n" for line in lines)
    packed = [struct.pack("<BBB4s16s64s", 128, *f[:2], *map(str.encode, f[2:])) for f in formats]
    packed += [struct.pack(f"<B{form}", number, *values) for _, number, form, values in messages]
    return b"".join(b"\xa3\x95" + message for message in packed)


def battery(t, instance, volts, amps):
    return "BAT", "QBfff", "TimeUS,Inst,Volt,VoltR,Curr", (t * 1e6, instance, volts, 99, amps)


def core(t, number, v, z):
    return "XKF1", "QBfff", "TimeUS,C,VN,VE,PD", (t * 1e6, number, 0.6 * v, 0.8 * v, -z)


FIRMWARE = {
    "two packs and two cores": lambda t, p, v, z: [
        *(battery(t, 0, 16, p / 64), battery(t, 1, 24, p / 32)),
        *(core(t, 0, v, z), core(t, 1, 0 * v, z + 30)),
    ],
    "a monitor that sums": lambda t, p, v, z: [
        *(battery(t, 0, 16, p / 16), battery(t, 1, 16, p / 32), battery(t, 2, 16, p / 32)),
        core(t, 0, v, z),
    ],
    "a message for each pack": lambda t, p, v, z: [
        ("BAT", "Qff", "TimeUS,Volt,Curr", (t * 1e6, 16, p / 32)),
        ("BAT2", "Qff", "TimeUS,Volt,Curr", (t * 1e6, 16, p / 32)),
        ("GPS", "QBIHff", "TimeUS,Status,GMS,GWk,Alt,Spd", (t * 1e6, 3, t * 1e3, 9, z, v)),
    ],
    "whole hundredths": lambda t, p, v, z: [
        ("CURR", "Ihh", "TimeMS,Volt,Curr", (t * 1e3, 1600, p / 0.16)),
        ("EKF1", "Ifff", "TimeMS,VN,VE,PD", (t * 1e3, v, 0, -z)),
    ],
}


@pytest.mark.parametrize("binary", [True, False])
@pytest.mark.parametrize("firmware", FIRMWARE)
def test_each_firmware_gives_the_same_flight(read, flight, is_the_flight, firmware, binary):
    time, *rest = flight()
    is_the_flight(*read(dataflash(*FIRMWARE[firmware](time + 5, *rest), binary=binary)))


def test_a_damaged_log_never_ends_in_a_traceback(flight, damage):
    sound = dataflash(*FIRMWARE["two packs and two cores"](*flight()))
    assert damage(sound, "log.bin") >= {1, "refused"}
