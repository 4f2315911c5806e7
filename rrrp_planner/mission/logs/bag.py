"""One vehicle's power and motion from a ROS bag."""

from __future__ import annotations

from collections import defaultdict
from pathlib import Path

import numpy as np

from rrrp_planner.mission.errors import show, show_some
from rrrp_planner.mission.logs import bag_topics
from rrrp_planner.mission.logs.bag_file import BagFile, open_bag
from rrrp_planner.mission.logs.bag_topics import BATTERIES, MOTIONS, vehicle_of
from rrrp_planner.mission.logs.packs import NO_CURRENT, pack_power, total_power
from rrrp_planner.mission.logs.recording import (
    NoFlightError,
    Recording,
    Selection,
    Signal,
    signals,
)

_SPACING = 0.1  # s; the fit goes by whole seconds, and decoding takes time
_REAL_TIME = 0.05  # clocks whose rates differ by less than this are taken to agree


def read_bag(path: Path, selection: Selection, head: bytes = b"") -> list[Recording]:
    """Return the recording of one vehicle, from a bag's folder or from one of its files."""
    with open_bag(path, head) as bag:
        batteries = {t: _packs(bag, t) for t, kind in bag.types.items() if kind in BATTERIES}
        if not batteries:
            raise NoFlightError(
                "it has no messages of sensor_msgs/BatteryState or px4_msgs/BatteryStatus. "
                "Record the battery's topic."
            )
        powered = sorted(topic for topic, packs in batteries.items() if any(packs.values()))
        if not powered:
            raise NoFlightError(NO_CURRENT)
        vehicle = selection.one_of(set(map(vehicle_of, powered)))
        own = [topic for topic in powered if vehicle_of(topic) == vehicle]
        used = _one_source(own, bag.types)
        packs = {
            f"{topic}:{pack}".strip(":") if len(used) > 1 else pack or topic: power
            for topic in used
            for pack, power in batteries[topic].items()
        }
        power, notes = total_power(packs, selection)
        others = set(map(vehicle_of, batteries)) - {vehicle}
        motions = bag_topics.motion_topics(bag.types, used[0], others)
        moved, speed, altitude, rate = _motion(bag, motions)

    notes.insert(0, f"Power is from {show_some(used)}, and motion from {show(moved)}.")
    if repeats := [topic for topic in own if topic not in used]:
        notes.append(f"{show_some(repeats)} is taken for the same battery, and is left out.")
    if rate != 1:
        notes.append(f"Its stamps ran at {rate:.3g} times the recorder's clock, and are followed.")
    power = Signal(rate * power.time, power.values)
    return [Recording(power, speed, altitude, notes=notes + bag.notes)]


def _packs(bag: BagFile, topic: str) -> dict[str, Signal | None]:
    rows = defaultdict(list)
    for time, message in bag.messages(topic):
        pack, volts, amps = BATTERIES[bag.types[topic]](message)
        rows[pack].append((time, volts, amps))
    if any(pack.startswith("id") for pack in rows):
        rows.pop("", None)  # MAVROS's summary, which repeats one of the packs
    return {pack: pack_power(*signals(rows[pack], 2)) for pack in sorted(rows)}


def _one_source(topics: list[str], types: dict[str, str]) -> list[str]:
    """Keep to one autopilot link, since a second link or a relay repeats the same battery."""

    def source(topic: str) -> tuple[int, bool, bool]:
        return list(BATTERIES).index(types[topic]), "/mavros/" not in topic, "/ap/" not in topic

    best = min(map(source, topics))
    return [topic for topic in topics if source(topic) == best]


def _motion(
    bag: BagFile, topics: list[str]
) -> tuple[str | None, Signal | None, Signal | None, float]:
    """Return the first topic that shows motion, its speed and height, and its clock's rate."""
    for topic in topics:
        read, speed_from = MOTIONS[bag.types[topic]]
        rows = [(t, bag_topics.stamp(m), *read(m)) for t, m in bag.messages(topic, _SPACING)]
        rate = _clock_rate(*signals([row[:2] for row in rows], 1))
        first, second, altitude = signals([(rate * t, *values) for t, _, *values in rows], 3)
        if first and second and (speed := speed_from(first, second)) and speed.values.any():
            return topic, speed, altitude, rate
    return None, None, None, 1.0


def _clock_rate(stamps: Signal | None) -> float:
    """Return the sender's seconds in one of the recorder's, which differ in a simulation.

    Stamps are not used as they are, because each topic may have its own epoch, and PX4's jump.
    """
    if not stamps or stamps.time[0] == stamps.time[-1]:
        return 1.0
    marks = np.linspace(stamps.time[0], stamps.time[-1], 12)
    rate = float(np.median(np.diff(stamps.at(marks)) / np.diff(marks)))
    return rate if rate > 0 and abs(rate - 1) > _REAL_TIME else 1.0
