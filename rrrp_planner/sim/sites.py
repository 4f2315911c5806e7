"""Random sites, for studies that must not depend on one map."""

from __future__ import annotations

import cmath
from dataclasses import replace

import numpy as np

from rrrp_planner.mission import Mission, Uav, Ugv, WindForecast, Zone
from rrrp_planner.model.energy import Energy, PolynomialEnergy
from rrrp_planner.model.tour import Array, Tour, flat

_ZONE_RADII = (60.0, 450.0)  # metres
_ZONE_CLEARANCE = 40.0  # metres from a zone to a tour, a landing site, a fixed charger or a zone
_TRIES_PER_ZONE = 500


def generate_site(
    seed: int,
    uavs: int,
    ugvs: int,
    nodes: int = 9,
    battery_wh: float = 90.0,
    pads: int = 1,
    energy: Energy | None = None,
    size: float = 1.0,
) -> Mission:
    """Return UGVs on winding roads a few km long, and UAV loops around them.

    Speeds and the recharge time are the paper's. Roads are about 3 km apart however many there are.
    ``size`` scales every distance.
    """
    rng = np.random.default_rng(seed)
    columns = int(np.ceil(ugvs**0.5))
    centres = [3000.0 * complex(*divmod(index, columns)) for index in range(ugvs)]
    rovers = []
    for index, centre in enumerate(centres):
        headings = rng.uniform(0, 2 * np.pi) + np.cumsum(rng.normal(0, 0.5, 5))
        road = np.cumsum(rng.uniform(700, 1400, 5) * np.exp(1j * headings))
        tour = _tour(size * (centre + road - road.mean()), back_and_forth=True)
        rovers.append(Ugv(name=f"ugv{index + 1}", speed=4.5, tour=tour, pads=pads))
    aircraft = []
    for index in range(uavs):
        centre = centres[index % ugvs] + complex(*rng.uniform(-800, 800, 2))
        angles = rng.uniform(0, 2 * np.pi) + (np.arange(nodes) + rng.uniform(0, 0.7, nodes)) * (
            rng.choice([-2, 2]) * np.pi / nodes
        )
        radii = rng.uniform(1800, 2900) * (1 + rng.uniform(-2.5, 2.5, nodes) / max(nodes, 7))
        aircraft.append(
            Uav(
                name=f"uav{index + 1}",
                speed=9.8,
                tour=_tour(size * (centre + radii * np.exp(1j * angles)), back_and_forth=False),
                battery_wh=battery_wh,
                energy=energy or PolynomialEnergy(),
            )
        )
    return Mission(uavs=tuple(aircraft), ugvs=tuple(rovers))


def generate_farm(seed: int, uavs: int, pads: int, zones: int = 2) -> Mission:
    """Return UAVs that start on their own landing sites, and charge by contact in 35 to 55 minutes.

    Each pad has a UGV to itself. By turns those are fixed, and slow ones that stop to charge.
    """
    rng = np.random.default_rng(seed)
    full, knee = rng.uniform(2100, 3300), rng.uniform(0.75, 0.85)
    curve = ((0.0, 0.0), (round(knee, 2), round(0.56 * full)), (0.95, round(0.8 * full)))
    sites = tuple((30.0 * index, 60.0, 0.0) for index in range(uavs))
    aircraft = []
    for index, site in enumerate(sites):
        centre = cmath.rect(
            rng.uniform(800, 1200), 2 * np.pi * (index + rng.uniform(0, 0.5)) / uavs
        )
        angles = 2 * np.pi * (np.arange(5) + rng.uniform(0, 0.6, 5)) / 5
        places = centre + rng.uniform(350, 600, 5) * np.exp(1j * angles)
        points = [(round(place.real), round(place.imag), 40 + 12 * index) for place in places]
        aircraft.append(
            Uav(
                name=f"uav{index + 1}",
                speed=9.8,
                max_airspeed=17.0,
                tour=Tour(points, holds=rng.choice([0, 0, 0, 30, 60], 5).tolist()),
                battery_wh=100.0,
                charge_curve=(*curve, (1.0, round(full))),
                start_at=site,
            )
        )
    rovers = []
    for index in range(pads):
        home = complex(rng.uniform(-200, 300), -70.0 * (index + 1))
        road = (
            home + np.array([-1, 0, 1]) * rng.uniform(400, 700) if index % 2 else np.array([home])
        )
        tour, moves = _tour(road, back_and_forth=True), len(road) > 1
        rovers.append(Ugv(name=f"ugv{index + 1}", speed=2.0, tour=tour, stops_to_charge=moves))
    farm = Mission(
        uavs=tuple(aircraft),
        ugvs=tuple(rovers),
        landing_time=25.0,
        takeoff_time=10.0,
        landing_sites=sites,
        wind=WindForecast(round(rng.uniform(0, 5), 1), round(rng.uniform(0, 360))),
    )
    return with_zones(farm, seed, zones)


def with_zones(mission: Mission, seed: int, count: int = 8, corners: int = 12) -> Mission:
    """Return a mission with concave zones, stars and horseshoes, between its tours and its roads.

    They keep clear of the UAVs' tours, the landing sites and the fixed chargers, but not of roads.
    """
    rng = np.random.default_rng([seed, 2])
    spots = [ugv.tour.points[0] for ugv in mission.ugvs if not ugv.tour.cycle]
    lines = [uav.tour.places for uav in mission.uavs]
    lines += [np.full(2, flat(spot)) for spot in (*spots, *mission.landing_sites)]
    starts, spans = (
        np.concatenate([p[:-1] for p in lines]),
        np.concatenate(list(map(np.diff, lines))),
    )
    roads = np.concatenate([ugv.tour.places for ugv in mission.ugvs])
    zones: list[Zone] = []
    taken: list[tuple[complex, float]] = []
    for _ in range(_TRIES_PER_ZONE * count):
        node = rng.choice(starts)
        road = rng.choice(roads[np.argsort(np.abs(roads - node))[:3]])
        centre = node + rng.uniform(0.1, 0.9) * (road - node) + complex(*rng.normal(0, 100, 2))
        along = np.clip(((centre - starts) / np.where(spans == 0, 1, spans)).real, 0, 1)
        gaps = [
            np.abs(starts + along * spans - centre).min(),
            *(abs(centre - c) - r for c, r in taken),
        ]
        radius = min(min(gaps) - _ZONE_CLEARANCE, rng.uniform(*_ZONE_RADII))
        if radius >= _ZONE_RADII[0]:
            outline = centre + radius * _concave(corners, rng)
            taken.append((centre, radius))
            points = tuple((float(corner.real), float(corner.imag)) for corner in outline)
            zones.append(Zone(points, name=f"zone {len(taken)}"))
        if len(zones) == count:
            break
    if len(zones) < count:
        raise ValueError(f"this site has room for only {len(zones)} zones, not {count}")
    return replace(mission, zones=(*mission.zones, *zones))


def _concave(corners: int, rng: np.random.Generator) -> Array:
    """Return a star or a horseshoe of 8 corners or more, within the unit circle."""
    turn = np.exp(2j * np.pi * rng.uniform())
    if rng.uniform() < 0.5:
        radii = np.where(np.arange(corners) % 2, 0.45, 1.0) * rng.uniform(0.75, 1.0, corners)
        return np.asarray(turn * radii * np.exp(2j * np.pi * np.arange(corners) / corners))
    outer, inner = np.linspace(0, 4.7, corners - corners // 2), np.linspace(4.7, 0, corners // 2)
    return np.asarray(turn * np.concatenate([np.exp(1j * outer), 0.6 * np.exp(1j * inner)]))


def _tour(places: Array, back_and_forth: bool) -> Tour:
    return Tour([(round(place.real), round(place.imag)) for place in places], back_and_forth)
