"""Small missions for the readers' tests."""

import copy
from pathlib import Path

import pytest

from rrrp_planner.mission import MissionError, mission_from_dict

SHARED = Path(__file__).resolve().parents[3] / "shared"


@pytest.fixture
def shared():
    if not (SHARED / "data").is_dir():
        pytest.skip("needs the public sample files in ../shared/data")
    return SHARED


@pytest.fixture
def build(tmp_path):
    """Return a function that loads a small valid mission with some keys changed or removed."""

    def build(uav=(), ugv=(), **top):
        uav = {"name": "a", "speed": 10, "battery_wh": 80, "tour": [[0, 0], [900, 0]], **dict(uav)}
        ugv = {"name": "g", "speed": 4, "tour": [[0, 0], [300, 400]], **dict(ugv)}
        uav, ugv = ({k: v for k, v in keys.items() if v is not ...} for keys in (uav, ugv))
        top.setdefault("energy", {"mass": 2.3})  # the default, which gets a notice if left unsaid
        return mission_from_dict(copy.deepcopy({"uavs": [uav], "ugvs": [ugv], **top}), tmp_path)

    return build


@pytest.fixture
def refusal():
    """Return a function that gives the message with which a call is refused."""

    def refusal(call, *args, **kwargs):
        with pytest.raises(MissionError) as caught:
            call(*args, **kwargs)
        return str(caught.value)

    return refusal


@pytest.fixture
def read_route(build, tmp_path):
    """Return a function that saves a route file and loads a mission whose UAV flies it."""

    def read_route(contents, origin=(47, 8, 500), patrol="loop", **options):
        data = contents.encode() if isinstance(contents, str) else contents
        (tmp_path / "route").write_bytes(data)
        place = dict(zip(("lat", "lon", "alt"), origin, strict=False))
        uav = {"tour": {"file": "route", **options}, "patrol": patrol}
        return build(uav, origin=place)

    return read_route


@pytest.fixture
def read_tour(read_route):
    """Return a function that saves a route file and loads it as a UAV's tour."""
    return lambda *args, **options: read_route(*args, **options).uavs[0].tour


@pytest.fixture
def noticed():
    """Return a function that tells whether one notice of a mission has all of some words."""
    return lambda mission, *words: any(all(w in n for w in words) for n in mission.notices)
