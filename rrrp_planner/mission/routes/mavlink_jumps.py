"""The order in which MAVLink mission items are flown, and the loops that their jumps make."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass

from rrrp_planner.mission.errors import MissionError
from rrrp_planner.mission.routes.mavlink_item import JUMP, JUMP_TO_TAG, RETURN, TAG, Item


@dataclass(frozen=True)
class Lap:
    """Items that are flown again and again, and those that come before the first time."""

    items: Sequence[Item]
    before: Sequence[Item]
    name: str = ""
    jumps_back: bool = True  # otherwise it is the whole mission, started afresh for each lap


def laps_of(items: Sequence[Item]) -> list[Lap]:
    """Return each loop that the mission repeats, or the whole mission if it repeats nothing."""
    targets = _jump_targets(items)
    flown: list[Item] = []
    nodes = [0]  # how many task nodes come before each of `flown`, and then how many in all
    reached: dict[int, int] = {}  # index in items -> index in flown
    loops: list[tuple[int, int, str]] = []
    index = 0
    while index < len(items):
        if index in reached:  # a jump back to a skipped part has led into the flown part again
            loops = [(reached[index], len(flown), "")]
            break
        item, reached[index] = items[index], len(flown)
        flown.append(item)
        nodes.append(nodes[-1] + item.is_node)
        index += 1
        if item.command == RETURN and nodes[-1]:
            break
        if item.command not in (JUMP, JUMP_TO_TAG) or item.param2 == 0:
            continue
        target = _target(item, targets)
        if target not in reached:
            index = target
            continue
        start = reached[target]
        if item.param2 < 0:  # for ever: nothing before or after it is the patrol
            loops = [(start, len(flown), "")]
            break
        if nodes[-1] - nodes[start] > 1:
            while loops and nodes[loops[-1][0]] >= nodes[start]:  # it takes in its inner loops
                loops.pop()
            loops.append((start, len(flown), f"loop closed by {item.place}"))
    if sum(nodes[end] - nodes[start] for start, end, _ in loops) > 10 * nodes[-1]:
        raise MissionError("its jumps overlap too much to be a patrol. Keep one DO_JUMP.")
    laps = [Lap(flown[start:end], flown[:start], name) for start, end, name in loops]
    return laps or [Lap(flown, [], jumps_back=False)]


def _jump_targets(items: Sequence[Item]) -> dict[tuple[float, float | None], int]:
    targets: dict[tuple[float, float | None], int] = {}
    for index, item in enumerate(items):
        targets.setdefault((JUMP, item.id), index)
        if item.command == TAG:
            targets.setdefault((JUMP_TO_TAG, item.param1), index)
    return targets


def _target(jump: Item, targets: dict[tuple[float, float | None], int]) -> int:
    if (jump.command, jump.param1) not in targets:
        raise MissionError(
            f"{jump.place} jumps to {jump.param1:g}, which is not in the mission. "
            "Correct the jump in the ground station."
        )
    return targets[jump.command, jump.param1]
