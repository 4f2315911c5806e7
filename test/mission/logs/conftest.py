"""Synthetic flights, and a way to read them from files."""

import numpy as np
import pytest

from rrrp_planner.mission import MissionError
from rrrp_planner.mission.logs.flights import read_flights
from rrrp_planner.mission.logs.recording import Selection


@pytest.fixture
def read(tmp_path):
    def read(*contents, **selection):
        paths = [tmp_path / f"log{index}" for index in range(len(contents))]
        for path, data in zip(paths, contents, strict=True):
            path.write_bytes(data.encode() if isinstance(data, str) else data)
        return read_flights(paths, Selection(**selection))

    return read


@pytest.fixture
def flight():
    """Return a function that gives time, power, speed and altitude of a flight, once a second."""

    def flight(cruise=200.0, hover=230.0, hovering=20, cruising=60, ground=8.0, noise=0.0, seed=0):
        phases = [  # seconds, power, speed, climb
            (15, ground, 0, 0),
            (10, hover + 40, 0, 2),
            (hovering, hover, 0, 0),
            (cruising, cruise, 10, 0),
            (10, hover - 20, 0, -2),
            (25, ground, 0, 0),
        ]
        seconds = [phase[0] for phase in phases]
        power, speed, climb = np.repeat(np.array(phases, dtype=float)[:, 1:], seconds, axis=0).T
        power += noise * np.random.default_rng(seed).normal(size=len(power)) * (power > ground)
        return np.arange(len(power), dtype=float), power, speed, np.cumsum(climb)

    return flight


@pytest.fixture
def is_the_flight():
    """Return a function that checks what was read from a log of the default `flight`."""

    def is_the_flight(flights, left_out):
        assert (len(flights), left_out) == (1, [])
        (found,) = flights
        assert len(found.power) == pytest.approx(100, abs=1)
        assert found.power.sum() == pytest.approx(2700 + 4600 + 12_000 + 2100, rel=0.02)
        assert (np.median(found.speed), found.climb[5]) == pytest.approx((10, 2), rel=0.01)
        return " ".join(found.notes)

    return is_the_flight


@pytest.fixture
def damage(tmp_path, capsys):
    """Return a function that reads damaged copies of a log, and gives how each turned out."""

    def damage(sound, name, rounds=40):
        rng, outcomes = np.random.default_rng(0), set()
        for _ in range(rounds):
            data = np.frombuffer(sound, np.uint8)[: rng.integers(17, 3 * len(sound))].copy()
            places = rng.integers(16, min(len(data), rng.choice([400, 99_999])), 4)
            data[places] = rng.integers(0, 256, 4)
            (tmp_path / name).write_bytes(data.tobytes())
            try:
                outcomes.add(len(read_flights([tmp_path / name])[0]))
            except MissionError:
                outcomes.add("refused")
        assert capsys.readouterr().out == ""
        return outcomes

    return damage
