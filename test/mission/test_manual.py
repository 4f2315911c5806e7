"""The manual's commands run, its examples load, and its tables say what the loader does."""

import re
import shlex
import shutil
from dataclasses import MISSING, fields
from pathlib import Path

import pytest
import yaml

from rrrp_planner.cli.main import main
from rrrp_planner.mission import Mission, PlannerSettings, Uav, Ugv, load_mission
from rrrp_planner.model.energy import MeasuredEnergy, PolynomialEnergy

DOCS = Path(__file__).resolve().parents[2] / "docs"
PLACES = {
    Mission: lambda keys: keys,
    Uav: lambda keys: {"uav": keys},
    Ugv: lambda keys: {"ugv": keys},
    PlannerSettings: lambda keys: {"planner": keys},
    PolynomialEnergy: lambda keys: {"energy": keys},
    MeasuredEnergy: lambda keys: {"energy": keys},
}


def page(name):
    return (DOCS / name).read_text(encoding="utf-8")


def blocks(name, language):
    return re.findall(rf"^```{language}\n(.*?)^```", page(name), re.MULTILINE | re.DOTALL)


def test_the_tutorials_commands_print_what_it_shows(tmp_path, monkeypatch, capsys):
    monkeypatch.chdir(shutil.copytree(DOCS / "tutorial", tmp_path / "site"))
    commands = []
    for block in blocks("tutorial.md", "console"):
        typed, _, shown = block.partition("\n")
        arguments = shlex.split(typed.removeprefix("$ rrrp "))
        assert main(arguments) == 0
        printed = capsys.readouterr().out
        for part in shown.split("...\n"):
            assert " ".join(part.split()) in " ".join(printed.split())
        commands.append(arguments[0])
        if arguments[0] == "fit":
            mission = yaml.safe_load(page("tutorial/mission.yaml"))
            assert yaml.safe_load(printed)["energy"] == mission["energy"]
        if arguments[0] == "check":
            assert "can be sustained" in printed
    assert commands == ["fit", "check", "simulate"]
    assert sorted(path.name for path in Path().glob("*.png")) == ["energy_fit.png", "flown.png"]


def test_the_tutorial_shows_its_own_mission_file():
    assert blocks("tutorial.md", "yaml") == [page("tutorial/mission.yaml")]


@pytest.mark.parametrize(("name", "length"), [("mission-file.md", 3600), ("routes.md", 1400)])
def test_the_example_missions_load(tmp_path, name, length):
    (text,) = [block for block in blocks(name, "yaml") if "uavs:" in block]
    (tmp_path / "m.yaml").write_text(text, encoding="utf-8")
    assert load_mission(tmp_path / "m.yaml").ugvs[0].tour.horizontal_length == pytest.approx(length)


@pytest.mark.parametrize("kind", PLACES)
def test_each_key_has_the_default_and_the_range_that_the_manual_gives(build, refusal, kind):
    sections = re.split(r"^#+ ", page("mission-file.md"), flags=re.MULTILINE)
    other = "UAVs" if kind is Ugv else "UGVs"  # whose keys of the same name differ
    text = "".join(section for section in sections if not section.startswith(other))
    rows = re.findall(r"^\| ?`(\w+)` ?\|(.*?)\|(.*?)\|", text, re.MULTILINE)
    derived = ("zones", "notices", "on_call", "battery_wh_known")
    keys = [field for field in fields(kind) if field.name not in derived]
    manual = {key: (default.strip(" `"), values.strip()) for key, default, values in rows}
    unknown = refusal(build, **PLACES[kind]({"zzz": 1}))
    accepted = re.findall(r"\w+", unknown.partition("keys here are")[2])
    assert {field.name for field in keys} <= set(accepted) <= set(manual)
    for field in keys:
        default, values = manual[field.name]
        if isinstance(field.default, int | float | str):
            assert yaml.safe_load(default) == field.default, field.name
        elif isinstance(field.default, tuple) and field.default:
            assert tuple(yaml.safe_load(default)) == field.default
        elif field.default is MISSING and field.default_factory is MISSING:
            assert default == "required", field.name
        if re.fullmatch(r"[\d.]+ to [\d.]+|`\w+`(, `\w+`)+", values):
            allowed = values.replace("`", "").replace("true, false", "true or false")
            message = refusal(build, **PLACES[kind]({field.name: "?"}))
            assert re.search(rf"(from|one of|Write) {re.escape(allowed)}(\.$| \()", message)
