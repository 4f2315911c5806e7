"""What a file holds and the tour does not. No reader may drop such a thing without a remark."""

from __future__ import annotations

from collections.abc import Iterable, Iterator, Sequence
from contextlib import contextmanager
from typing import NamedTuple

from rrrp_planner.mission.errors import MissionError, show
from rrrp_planner.mission.table import words

CURVES = (
    "the vehicle flies a curve here, and the tour is straight. Add points if the curve is wide."
)
UNTIMED = (
    "an action here stops the vehicle for a time that the file does not state, so it is not "
    "counted. Add a hold if it takes more than a moment."
)
BESIDE_LINES = "points beside a line are not visited. Remove the lines to make them the tour."
NOT_USED = "this is not used, because "
_MOST_NAMED = 4
_MOST_SENTENCES = 20
# A label made of these words only names, numbers or dates a thing.
_PLAIN = {
    *("name", "id", "fid", "objectid", "index", "no", "nr", "number", "seq", "wp", "waypoint"),
    *("point", "label", "title", "desc", "description", "note", "notes", "comment", "comments"),
    *("remark", "remarks", "cmt", "ref", "src", "sym", "link", "url", "frame", "header"),
    *("timestamp", "datetime", "date", "utc", "sat", "hdop", "vdop", "pdop", "fix"),
    *("hr", "cad", "heartrates"),
}
_TIMES = ("time", "times", "timemillisecond", "coordtimes")  # at which a track was recorded
# A label with one of these is about how a thing is drawn or aimed, unless it is also about time.
_LOOKS = {
    *("stroke", "fill", "marker", "color", "colour", "style", "styleurl", "stylehash", "icon"),
    *("heading", "yaw", "theta", "orientation", "course", "rotationdir"),
    *("gimbal", "gimbalmode", "gimbalpitchangle", "camera", "photo", "poi"),
}
_TIMING = {"speed", "hold", "wait", "delay", "hover", "stay", "pause", "duration", "action"}


class Remark(NamedTuple):
    """An item, such as ``line 7``, and whole sentences on what is wrong and what to do."""

    item: str
    problem: str
    about_heights: bool = False  # so it lapses when the mission says what the heights are


@contextmanager
def forgiving(item: str, remarks: list[Remark]) -> Iterator[None]:
    """Turn an error into a remark, for a part of a file without which the mission still works."""
    try:
        yield
    except MissionError as error:
        remarks.append(Remark(item, f"{NOT_USED}{error}"))


def on_terrain(item: str) -> Remark:
    """Return the remark for a height above the ground below."""
    return Remark(
        item,
        "the height is above the terrain, which is not known here and is taken to be level. "
        "On hilly ground, save the route with heights above home or above sea level.",
        about_heights=True,
    )


def unread(kind: str, labels: Iterable[str]) -> list[Remark]:
    """Return a remark for each column, key or element that is not known to be harmless."""
    problem = (
        "this is not read. If it changes the path or the timing, give that in the mission file, "
        "where a tour's point may have a hold and a speed."
    )
    doubtful = (label for label in dict.fromkeys(labels) if not _is_harmless(words(label)))
    return [Remark(f"{kind} {show(label)}", problem) for label in doubtful]


def _is_harmless(label: list[str]) -> bool:
    looks = not _LOOKS.isdisjoint(label) and _TIMING.isdisjoint(label)
    return looks or _PLAIN.issuperset(label) or "".join(label) in _TIMES


def sentences(source: str, remarks: Iterable[Remark]) -> list[str]:
    """Return one notice for each problem, naming the first few items that have it."""
    groups: dict[str, dict[str, None]] = {}
    for remark in remarks:
        groups.setdefault(remark.problem, {})[remark.item] = None
    notices = [
        ": ".join(filter(None, (source, some_of(list(items)), problem)))
        for problem, items in groups.items()
    ]
    if (more := len(notices) - _MOST_SENTENCES) > 1:
        notices[_MOST_SENTENCES:] = [f"{source}: {more} more notices follow once these are mended."]
    return notices


def some_of(items: Sequence[str]) -> str:
    """Return a list as a sentence has it, cut short if it is long."""
    named = list(items)
    if len(named) > _MOST_NAMED + 1:
        named[_MOST_NAMED:] = [f"{len(named) - _MOST_NAMED:,} more"]
    return " and ".join(filter(None, (", ".join(named[:-1]), *named[-1:])))
