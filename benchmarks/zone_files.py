"""Time the loading of a made-up national file of 30 MB, beside Python's own JSON parser."""

from __future__ import annotations

import json
import tempfile
import time
from pathlib import Path
from typing import Any

import numpy as np

from rrrp_planner.mission import mission_from_dict

ZONES, CORNERS = 13_000, 100
MISSION = {
    "origin": {"lat": 48, "lon": 10, "alt": 0},
    "keep_out": [{"file": "zones.json"}],
    "uavs": [{"name": "u", "speed": 10, "battery_wh": 100, "tour": [[0, 0, 40], [1000, 0, 40]]}],
    "ugvs": [{"name": "g", "tour": [[0, -50]]}],
}


def zone(number: int, rng: np.random.Generator) -> dict[str, Any]:
    """Return an ED-269 zone about 1 km wide, somewhere in a country 330 km wide."""
    centre = complex(rng.uniform(7.8, 12.2), rng.uniform(46.5, 49.5))
    turns = np.exp(2j * np.pi * np.arange(CORNERS) / CORNERS)
    ring = centre + 0.005 * turns * (1 + 0.2 * (turns ** rng.integers(2, 9)).real)
    outline = np.c_[ring.real, ring.imag].round(6).tolist()
    shape = {"type": "Polygon", "coordinates": [[*outline, outline[0]]]}
    volume = {"uomDimensions": "M", "lowerLimit": 0, "horizontalProjection": shape}
    return {"identifier": f"Z{number}", "restriction": "PROHIBITED", "geometry": [volume]}


def main() -> None:
    """Print the processor time of each."""
    rng = np.random.default_rng(0)
    text = json.dumps({"features": [zone(n, rng) for n in range(ZONES)]}, separators=(",", ":"))
    with tempfile.TemporaryDirectory() as folder:
        Path(folder, "zones.json").write_text(text)
        start = time.process_time()
        json.loads(text)
        parsed = time.process_time()
        zones = mission_from_dict(MISSION, folder).zones
        loaded = time.process_time()
    print(f"{len(text) / 1e6:.0f} MB, {ZONES:,} zones, {len(zones)} near the site")
    print(f"json.loads {parsed - start:.1f} s, the whole mission {loaded - parsed:.1f} s")


if __name__ == "__main__":
    main()
