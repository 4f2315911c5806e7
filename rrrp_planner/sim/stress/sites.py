"""Small random sites with short batteries, on which a short run sees several recharges."""

from __future__ import annotations

import cmath
import math
import random
from contextlib import suppress
from dataclasses import dataclass
from typing import Any

from rrrp_planner.mission import mission_from_dict
from rrrp_planner.sim.sites import with_zones
from rrrp_planner.sim.weather import Weather

_WATTS = 250.0
_LAYER = 14.0  # metres between the heights of two tours
_ON_CALL_EVERY = 4  # seeds
_ROAD_GAP = 110.0  # metres between the routes of two UGVs, which run east and west


@dataclass(frozen=True)
class Site:
    """The content of a mission file, with the real weather and the sensors that report."""

    keys: dict[str, Any]
    weather: Weather
    sensors: tuple[str, ...]


def random_site(seed: int) -> Site:
    """Return the site of a seed."""
    rng = random.Random(f"site {seed}")
    count, slope = rng.choice((1, 1, 2, 2, 2, 2, 3, 3, 4)), rng.choice((0, 0, 0.04))
    ugvs = [_ugv(rng, index, slope) for index in range(rng.choice((1, 1, 2)))]
    keys: dict[str, Any] = {"version": 1, **_charging(rng)}
    queues = "charge_curve" in keys and count > sum(ugv["pads"] for ugv in ugvs)
    sites = rng.choice((count, count, 1) if queues else (0, 0, 1, count))
    north, lowest = rng.choice((50, 50, 300)), rng.choice((25, 25, 55)) + 400 * slope
    places = [_ground(complex(40 * index - 40, north), slope) for index in range(sites)]
    road = ugvs[0]["tour"]
    pad = complex(*road[len(road) // 2][:2])
    uavs = [_uav(rng, index, count, lowest, pad) for index in range(count)]
    if places:
        keys["landing_sites"] = places
        for uav, place in zip(uavs, places if rng.random() < 0.4 else (), strict=False):
            uav["start_at"] = list(place)
    if rng.random() < 0.7:
        hover = _WATTS * rng.choice((1.0, 1.15))
        keys["energy"] = {"cruise_power": _WATTS, "hover_power": round(hover), "power_sd": 8}
    weather = _weather(rng, keys)
    keys |= {"uavs": uavs, "ugvs": ugvs}
    if seed % _ON_CALL_EVERY == _ON_CALL_EVERY - 1:
        _put_on_call(rng, keys, slope)
    if rng.random() < 0.25:
        with suppress(ValueError):  # there may be no room for one
            (zone,) = with_zones(mission_from_dict(keys), seed, count=1, corners=8).zones
            keys["keep_out"] = [{"polygon": [[round(x), round(y)] for x, y in zone.outline]}]
    sensors = tuple(name for name in ("flags", "power", "wind") if rng.random() < 0.4)
    if rng.random() < 0.25:
        keys["cover"] = "legs"
    if rng.random() < 0.2:
        keys["planner"] = {"replan_period": rng.choice((60, 300, 600))}
    if rng.random() < 0.1:
        uavs[0]["longest_sortie"] = rng.choice((330, 400))
    if weather.front and weather.front[0] > 5 and rng.random() < 0.5:
        keys["max_wind"], sensors = 3, tuple(sorted({*sensors, "wind"}))
    return Site(keys, weather, sensors)


def _put_on_call(rng: random.Random, keys: dict[str, Any], slope: float) -> None:
    """Add a ring road through the UGVs' routes, with a spur, and have some of them on call."""
    corners = {"nw": -400, "n": 200, "ne": 400, "se": 400 - _ROAD_GAP * 1j}
    corners |= {"sw": -400 - _ROAD_GAP * 1j, "spur": 200 + 350j}
    nodes = {name: _ground(place, slope) for name, place in corners.items()}
    keys["roads"] = {"nodes": nodes, "edges": [["nw", "n", "ne", "se", "sw", "nw"], ["n", "spur"]]}
    for ugv in keys["ugvs"][: rng.choice((1, 2))]:
        ugv |= {"patrol": "on_call", "tour": ugv["tour"][:1], "speed": rng.choice((2, 3, 5))}
        ugv.setdefault("stops_to_charge", rng.random() < 0.5)
        if rng.random() < 0.35:
            depot = {"at": list(nodes[rng.choice(("nw", "se"))]), "swap_time": 60}
            ugv |= {"battery_wh": rng.choice((200, 300)), "power": 100, "depot": depot}


def _ground(place: complex, slope: float) -> list[float]:
    """Return a point on a hillside that rises to the east."""
    return [round(place.real), round(place.imag), round(slope * place.real)]


def _charging(rng: random.Random) -> dict[str, Any]:
    landing, takeoff = rng.choice(((0, 0), (10, 5), (20, 8)))
    keys: dict[str, Any] = {"landing_time": landing, "takeoff_time": takeoff}
    keys["approach"] = rng.choice(("vertical", "glide"))
    if rng.random() < 0.5:
        return keys | {"recharge_time": rng.choice((60, 100, 150))}
    full = rng.choice((250, 350, 500))
    return keys | {"charge_curve": [[0, 0], [0.8, round(0.6 * full)], [1, full]]}


def _ugv(rng: random.Random, index: int, slope: float) -> dict[str, Any]:
    ugv: dict[str, Any] = {"name": f"ugv{index + 1}", "pads": rng.choice((1, 1, 1, 2))}
    middle = complex(rng.uniform(-100, 100), -_ROAD_GAP * index)
    if rng.random() < 0.4:
        return ugv | {"tour": [_ground(middle, slope)]}
    reach = rng.uniform(150, 300)
    ugv |= {"speed": rng.choice((1, 2, 3)), "stops_to_charge": rng.random() < 0.5}
    road = [_ground(middle + reach * share, slope) for share in (-1, -0.5, 0, 0.5, 1)]
    return ugv | {"patrol": "back_and_forth", "tour": road}


def _uav(rng: random.Random, index: int, count: int, lowest: float, pad: complex) -> dict[str, Any]:
    """Return a UAV on a loop of its own. Some loops pass over the pads."""
    centre = cmath.rect(rng.uniform(200, 480), math.tau * (index + rng.random() / 2) / count)
    radius, nodes = rng.uniform(150, 280), rng.choice((3, 4, 5, 5, 14))
    turn, tour = rng.uniform(0, math.tau), []
    for node in range(nodes):
        place = centre + cmath.rect(radius * rng.uniform(0.8, 1.1), turn + math.tau * node / nodes)
        if node == 0 and rng.random() < 0.3:
            place = pad + rng.choice((0, 0, 8, 25))
        point = [round(place.real), round(place.imag), round(lowest + _LAYER * index)]
        tour.append({"at": point, "hold": rng.choice((15, 40))} if rng.random() < 0.1 else point)
    return {
        "name": f"uav{index + 1}",
        "speed": rng.choice((8, 10)),
        "max_airspeed": 17,
        "battery_wh": round(_WATTS * rng.uniform(600, 900) / 3600),
        "start_charge": round(rng.uniform(0.5, 0.9), 2),
        "tour": tour,
    }


def _weather(rng: random.Random, keys: dict[str, Any]) -> Weather:
    """Return the real weather, and put any forecast into the mission."""
    wind = (round(rng.uniform(2, 5), 1), rng.randrange(360))
    kind = rng.choice(("calm", "calm", "calm", "forecast", "forecast", "unforeseen", "front"))
    if kind == "forecast":
        keys["wind"] = {"speed": wind[0], "from": wind[1], "sd": 1}
        return Weather(gusts=rng.choice((0.0, 1.0)))
    if kind == "front":
        return Weather(front=(wind[0] + 2, wind[1]), front_at=rng.randrange(100, 1000))
    return Weather(wind if kind == "unforeseen" else None)
