import json
import re
import subprocess
import sys
from pathlib import Path

import numpy as np
import pytest
import yaml

from rrrp_planner.cli.main import main
from rrrp_planner.mission.logs.fit import fit_energy
from rrrp_planner.mission.logs.flights import Flight
from rrrp_planner.mission.logs.packs import total_among
from rrrp_planner.mission.logs.phases import Phases, phases_of

ROOT = Path(__file__).resolve().parents[3]


@pytest.fixture
def logs(tmp_path, flight, monkeypatch):
    """Return a function that writes a log for each offset from 200 W in cruise, 230 W in hover."""
    monkeypatch.chdir(tmp_path)

    def logs(offsets=(-6, 0, 6), header="time,power,speed,altitude", name="log", **keys):
        for seed, offset in enumerate(offsets):
            columns = flight(200 + offset, 230 + offset, seed=seed, **keys)[: header.count(",") + 1]
            np.savetxt(f"{name}{seed}.csv", np.array(columns).T, "%.3f", ",", header=header)
        return [f"{name}{seed}.csv" for seed in range(len(offsets))]

    return logs


@pytest.fixture
def fit(capsys):
    def fit(*arguments):
        assert main(["fit", "--json", "--no-plot", *arguments]) == 0
        return json.loads(capsys.readouterr().out)

    return fit


def test_the_fit_finds_cruise_and_hover_power(logs, fit):
    result = fit(*logs())
    assert result["energy"]["cruise_power"] == pytest.approx(200, abs=0.5)
    assert (result["energy"]["hover_power"], result["hover_from"]) == (
        pytest.approx(230, abs=1),
        "hover",
    )


def test_the_spread_is_between_flights_and_not_between_samples(logs, fit):
    assert fit(*logs((0, 0, 0, 0), noise=20, cruising=900))["flight_sd"] < 2
    assert fit(*logs((-10, 0, 10), cruising=900))["flight_sd"] == pytest.approx(10, abs=0.1)


@pytest.mark.parametrize("count", [3, 5, 12])
def test_the_90_percent_interval_holds_for_a_new_flight_however_few_were_fitted(count):
    rng, inside = np.random.default_rng(count), []
    for *known, new in rng.normal(200, 15, (1000, count + 1)):
        parts = [(np.full(30, power), np.full(15, power + 30)) for power in known]
        energy = fit_energy([Phases("", cruise, slow, slow, 10) for cruise, slow in parts]).energy
        inside.append(abs(new - energy.cruise_power) <= 1.645 * energy.power_sd)
    assert np.mean(inside) == pytest.approx(0.9, abs=0.025)


def test_with_little_hover_the_climbs_and_descents_stand_in_and_the_fit_says_so(logs, fit):
    result = fit(*logs(hovering=2))
    assert result["hover_from"] == "slow_flight"
    assert result["energy"]["hover_power"] == pytest.approx((2700 + 460 + 2100) / 22, abs=1.5)
    assert "climbs and descents" in " ".join(result["notes"])


def test_a_bounce_on_the_ground_is_not_hover():
    power = np.r_[np.full(60, 200.0), np.full(20, 230.0), [140, 5, 5, 130, 220, 60]]
    bounced = Flight("", power, np.where(power == 200, 10.0, 0.0), np.zeros(len(power)))
    assert phases_of(bounced).hover.tolist() == [230] * 20


def test_with_no_speed_hover_power_is_assumed_and_the_fit_says_so(logs, fit):
    result = fit(*logs(header="time,power"))
    assert result["energy"]["cruise_power"] == pytest.approx(214, abs=2)  # the whole flight's mean
    assert result["energy"]["hover_power"] == pytest.approx(1.2 * 214, abs=3)
    assert "assumed, not measured" in " ".join(result["notes"])


def test_speed_selects_the_cruise_that_is_fitted(fit, tmp_path):
    time = np.arange(200)
    for offset in range(3):
        columns = time, offset + np.where(time < 100, 200, 300), np.where(time < 100, 8, 14)
        np.savetxt(tmp_path / f"{offset}.csv", np.array(columns).T, header="time power speed")
    paths = [str(path) for path in tmp_path.glob("*.csv")]
    powers = [fit("--speed", speed, *paths)["energy"]["cruise_power"] for speed in ("8", "15")]
    assert powers == pytest.approx([201, 301], abs=1)


@pytest.mark.parametrize(
    ("keys", "more", "words"),
    [
        ({"offsets": (0, 5)}, [], "2 flight(s) found"),
        ({"offsets": (0, 0, 0)}, [], "copy of log0.csv"),
        ({"cruising": 5}, [], "0 with 20 s or more of cruise"),
        ({}, ["--speed", "3"], "--speed 3"),
        ({}, ["absent.csv"], "absent.csv: there is no such file"),
    ],
)
def test_too_little_data_is_refused_with_the_reason(logs, capsys, keys, more, words):
    assert main(["fit", *logs(**keys), *more]) == 2
    assert words in capsys.readouterr().err


def test_the_whole_output_pastes_into_a_mission_and_names_stay_text(logs, capsys, build):
    assert main(["fit", *logs(name="a: $\\frac$\n日本 ")]) == 0
    pasted = yaml.safe_load(capsys.readouterr().out)
    energy = build(pasted, energy={"redraw": "leg"}).uavs[0].energy
    assert (energy.cruise_power, energy.redraw) == (pytest.approx(200, abs=0.5), "sortie")
    assert Path("energy_fit.png").read_bytes().startswith(b"\x89PNG")


def test_the_output_also_pastes_at_the_top_of_a_mission(logs, capsys, build):
    assert main(["fit", "--no-plot", *logs()]) == 0
    uav = build(**yaml.safe_load(capsys.readouterr().out)).uavs[0]
    assert (uav.climb_speed, uav.energy.climb_power) == pytest.approx((2, 270), rel=0.15)


@pytest.fixture
def sorties(tmp_path, monkeypatch):
    """Write flights that climb 60 m at 2.5 m/s, hover, fly three speeds and descend at 1.2."""
    monkeypatch.chdir(tmp_path)
    for name, offset in zip("abc", (-8, 0, 8), strict=True):
        phases = [  # seconds, power, speed, climb
            (10, 5, 0, 0),
            (24, 520, 0, 2.5),
            (20, 400, 0, 0),
            (60, 380, 4, 0),
            (60, 360, 8, 0),
            (60, 450, 14, 0),
            (10, 400, 0, 0),
            (50, 370, 0, -1.2),
            (10, 5, 0, 0),
        ]
        rows = np.repeat(np.array(phases)[:, 1:], [5 * phase[0] for phase in phases], axis=0)
        time, height = np.arange(len(rows)) / 5, np.cumsum(rows[:, 2]) / 5
        height += np.random.default_rng(offset + 8).normal(0, 0.1, len(rows))
        columns = time, rows[:, 0] + offset, rows[:, 1], height
        np.savetxt(f"{name}.csv", np.array(columns).T, "%.3f", header="time power speed alt")
    return ["a.csv", "b.csv", "c.csv"]


def test_the_pasted_fit_gives_the_flight_model_the_climbs_that_were_flown(sorties, capsys, build):
    assert main(["fit", "--speed", "8", *sorties]) == 0
    mission = build({"speed": 8, **yaml.safe_load(capsys.readouterr().out)})
    model, watts = mission.flight(mission.uavs[0]), mission.uavs[0].energy.cruise_power
    up, down = model.crossing((0, 0, 0), (0, 0, 60)), model.crossing((0, 0, 60), (0, 0, 0))
    # Heights are smoothed, which adds up to a second at each end: an error on the safe side.
    assert 24 <= up.time <= 26.5
    assert 50 <= down.time <= 52.5
    assert (up.effort * watts, down.effort * watts) == pytest.approx((24 * 520, 50 * 370), rel=0.07)
    powers = model.airframe.power(np.array([0, 4, 8, 14]))
    assert powers == pytest.approx([400, 380, 360, 450], rel=0.01)


def test_with_no_speed_given_the_curve_has_every_speed(sorties, fit):
    curve = fit(*sorties)["energy"]["power_curve"]
    assert np.array(curve) == pytest.approx(np.array([[4, 380], [8, 360], [14, 450]]), rel=0.01)


def test_what_the_logs_do_not_show_is_left_out_and_the_fit_says_so(logs, fit):
    result = fit(*logs(header="time,power,speed"))
    assert list(result["energy"]) == ["cruise_power", "hover_power", "power_sd", "redraw"]
    assert (result["climb_speed"], result["descent_speed"]) == (None, None)
    for key in ("climb_power", "descent_power", "power_curve"):
        assert f"{key} need" in " ".join(result["notes"])


def test_heights_in_centimetres_are_not_taken_for_a_fast_climb(sorties, fit):
    for path in sorties:
        np.savetxt(path, np.loadtxt(path) * [1, 1, 1, 100], header="time power speed alt")
    result = fit(*sorties)
    assert (result["climb_speed"], "unit of height" in " ".join(result["notes"])) == (None, True)


def test_what_a_reader_assumed_is_in_the_result_and_in_a_refusal(logs, fit, capsys):
    paths = logs(header="time,power0,power1")
    assert "All flights: The power of the batteries" in fit(*paths)["notes"][0]
    assert fit("--battery", "1", "--battery", "0", *paths)["energy"] == fit(*paths)["energy"]
    assert main(["fit", paths[0]]) == 2
    assert "log0.csv: The power of the batteries" in capsys.readouterr().err


@pytest.mark.parametrize("case", ["two-batteries-halved", "qgc-csv-log"])
def test_the_reported_logs_draw_about_400_watts(shared, fit, case):
    result = fit(*map(str, (shared / "cases" / case).glob("flight*.csv")))
    assert result["energy"]["cruise_power"] == pytest.approx(400, rel=0.02)


def test_a_plot_path_that_is_a_log_is_not_drawn_over(logs):
    paths = logs((0, 3, 6, 9))
    before = Path(paths[0]).read_bytes()
    with pytest.raises(SystemExit):
        main(["fit", "--plot", *paths])
    assert Path(paths[0]).read_bytes() == before


def test_real_flights_that_were_left_out_are_predicted_well(shared):
    study = [sys.executable, ROOT / "benchmarks/energy_fit.py", shared / "data/flights"]
    table = subprocess.run(study, capture_output=True, check=True, encoding="utf-8").stdout
    errors = {  # the percentages in each row
        line.split("|")[1].strip(): [float(error) for error in re.findall(r"([\d.]+) %", line)]
        for line in table.splitlines()
        if line
    }
    assert errors["all"][0] < 5
    for quantity in ("climb time", "climb energy", "descent time", "power at other speeds"):
        fitted, defaults = errors[quantity]
        assert fitted < min(defaults, 10), quantity


def test_hover_alone_gives_its_figures_and_asks_for_level_flight(logs, capsys):
    assert main(["fit", "--no-plot", *logs(cruising=0, hovering=60)]) != 0
    said = capsys.readouterr().err
    assert "hover 230 W, climb 270 W, descent 210 W" in said
    assert "level flight" in said


def test_a_payload_does_not_make_one_of_two_equal_packs_their_total():
    main_pack, payload = np.full(9, 100.0), np.full(9, 1.0)
    assert total_among(np.array([main_pack, main_pack, payload])) is None
    assert total_among(np.array([main_pack, main_pack + payload, payload])) == 1
