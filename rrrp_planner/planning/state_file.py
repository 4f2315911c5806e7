"""The state file, from which a Planner resumes after a restart. It holds the `Memory`."""

from __future__ import annotations

import hashlib
import json
import os
from itertools import count
from pathlib import Path
from typing import Any

import numpy as np

from rrrp_planner.mission import Mission
from rrrp_planner.model.saving import restored, saved
from rrrp_planner.planning.memory import Memory
from rrrp_planner.planning.migration import released_memory
from rrrp_planner.tracking import Tracker

FORMAT = "rrrp_planner state"
VERSION = 3


class StateError(ValueError):
    """A state file could not be used, and has been set aside."""


def save_state(path: str | os.PathLike[str], mission: Mission, memory: Memory) -> None:
    """Write the file so that a crash leaves either the old one or the new one."""
    state = {**saved(memory), "tracking": memory.tracker.save()}
    text = json.dumps(state, sort_keys=True, allow_nan=False)  # once, for the file and its checksum
    heading = {"format": FORMAT, "version": VERSION, "mission": _fingerprint(mission)}
    heading["checksum"] = hashlib.sha256(text.encode()).hexdigest()
    target = Path(path)
    target.parent.mkdir(parents=True, exist_ok=True)
    draft = target.with_name(target.name + ".new")
    with draft.open("w", encoding="utf-8") as file:
        file.write(f'{json.dumps(heading).removesuffix("}")}, "state": {text}}}')
        file.flush()
        os.fsync(file.fileno())
    draft.replace(target)


def load_state(path: str | os.PathLike[str], mission: Mission, listed: Mission) -> Memory:
    """Return the memory in a file of any version, for a ``mission`` as planned and ``listed``."""
    source = Path(path)
    content = source.read_bytes()
    try:
        document = json.loads(content)
        if document["format"] != FORMAT:
            problem = "is not a state file"
        elif document["version"] > VERSION:
            problem = f"has format version {document['version']}, from a later release"
        elif document["checksum"] != _digest(document["state"]):
            problem = "is damaged"
        elif document["mission"] != _fingerprint(
            mission if document["version"] == VERSION else listed
        ):
            problem = "belongs to a mission with other vehicles or tours"
        elif document["version"] < VERSION:
            return released_memory(document["version"], document["state"], mission, listed)
        else:
            return _memory(document["state"], mission)
    except (ValueError, KeyError, TypeError, IndexError, RecursionError):
        problem = "is damaged"
    names = (source.with_name(f"{source.name}.rejected-{number}") for number in count(1))
    aside = source.rename(next(name for name in names if not name.exists()))
    raise StateError(f"{source} {problem}; it is kept as {aside.name}, and planning starts afresh")


def _memory(state: dict[str, Any], mission: Mission) -> Memory:
    memory: Memory = restored(Memory, state, Memory(mission, 1))
    memory.tracker = Tracker.restore(mission, state["tracking"])
    return memory


def _digest(value: object) -> str:
    return hashlib.sha256(json.dumps(value, sort_keys=True).encode()).hexdigest()


def _fingerprint(mission: Mission) -> str:
    """Identify what the state's numbers refer to. Settings may change across a restart."""
    tours = [
        (vehicle.name, vehicle.tour.back_and_forth, (np.round(vehicle.tour.points, 1) + 0).tolist())
        for vehicle in mission.vehicles
    ]
    return _digest([tours, [ugv.pads for ugv in mission.ugvs]])
