"""All that any release offered is still there. Additions are allowed, except to messages.

Each interface_COMMIT.json holds what the functions below said of one release. They describe the
checkout whose rrrp_planner is imported, so a later release is recorded like this:

    PYTHONPATH=RELEASE python test/release/test_interface.py > interface_COMMIT.json
"""

import argparse
import ast
import configparser
import contextlib
import dataclasses
import enum
import importlib
import inspect
import io
import json
import re
from pathlib import Path
from unittest import mock

import pytest

import rrrp_planner
from rrrp_planner.cli.main import main
from rrrp_planner.mission import load_mission

HERE = Path(__file__).resolve().parent
ROOT = Path(rrrp_planner.__file__).parents[1] if __name__ == "__main__" else HERE.parents[1]
REQUIRED = "<required>"


def plain(value):
    """Return a value as JSON holds it, to a millimetre or so."""
    if type(value).__name__ == "Tour":
        facts = ("points", "back_and_forth", "cycle", "holds", "speeds")
        return {key: plain(getattr(value, key)) for key in facts}
    if dataclasses.is_dataclass(value):
        fields = {f.name: plain(getattr(value, f.name)) for f in dataclasses.fields(value)}
        return {"type": type(value).__name__, **fields}
    if isinstance(value, list | tuple) or getattr(value, "ndim", 0):
        return [plain(item) for item in value]
    if isinstance(value, float):
        return round(float(value), 3) if abs(value) > 1 else float(f"{value:.3g}") + 0
    return value if isinstance(value, str | int | None) else str(value)


def arguments(function):
    """Map each name to its default. Those that go by position are also given in order."""
    described = {"in order": [], "required": []}
    for name, argument in inspect.signature(function).parameters.items():
        required = argument.default is argument.empty
        described[name] = REQUIRED if required else plain(argument.default)
        if argument.kind is not argument.KEYWORD_ONLY:
            described["in order"].append(name)
        if required:
            described["required"].append(name)
    described["in order"] = dict(enumerate(described["in order"]))  # more may follow
    described["required"].sort()
    return described


def describe(thing):
    if inspect.isfunction(thing):
        return arguments(thing)
    if not inspect.isclass(thing):
        return dict.fromkeys(thing, True) if isinstance(thing, tuple | dict) else True
    if issubclass(thing, enum.Enum):
        return {member.name: [member.value, str(member)] for member in thing}
    bases = {f"is a {base.__name__}": True for base in thing.__mro__[1:-1]}
    if issubclass(thing, Exception):
        return bases
    members = {name: describe(m) for name, m in inspect.getmembers(thing) if name[0] != "_"}
    if dataclasses.is_dataclass(thing):
        members |= {field.name: True for field in dataclasses.fields(thing)}
    return {"()": arguments(thing), **bases, **members}


def python_names():
    names = {}
    for package in ("mission", "planning", "following", "solvers"):
        module = importlib.import_module(f"rrrp_planner.{package}")
        names |= {f"{package}.{name}": describe(getattr(module, name)) for name in module.__all__}
    return names


def flags():
    patch = mock.patch.object(argparse.ArgumentParser, "parse_args", autospec=True)
    with patch as parse, pytest.raises(SystemExit):
        parse.side_effect = SystemExit
        main([])
    return {
        name: {
            flag: {
                "values": action.nargs,
                "default": plain(action.default),
                "required": action.required,
                "choices": dict.fromkeys(action.choices or (), True),
            }
            for action in command._actions
            for flag in action.option_strings or [action.dest]
        }
        for name, command in parse.call_args.args[0]._actions[-1].choices.items()
    }


def keys_of(value):
    if isinstance(value, dict):
        return {key: keys_of(item) for key, item in value.items()}
    return {"[0]": keys_of(value[0])} if isinstance(value, list) and value else {}


def json_keys():
    tutorial, brief = HERE / "missions/tutorial", "--runs 2 --duration 300 --jobs 1"
    commands = {
        "check": [tutorial / "mission.yaml"],
        "plan": [tutorial / "mission.yaml"],
        "simulate": [tutorial / "mission.yaml", *brief.split()],
        "compare": [tutorial / "mission.yaml", *brief.split(), "--policy", "paper"],
        "fit": [ROOT / "docs/tutorial/flights.csv", "--no-plot"],
    }
    keys = {}
    for command, more in commands.items():
        with contextlib.redirect_stdout(io.StringIO()) as printed:
            assert main([command, "--json", *map(str, more)]) == 0
        keys[command] = keys_of(json.loads(printed.getvalue()))
    return keys


def executables():
    found = re.findall(r"(?m)^install_executable\((\w+) (\S+)( bin)?\)", text("CMakeLists.txt"))
    for _, module, _ in found:
        source = text(f"rrrp_planner/{module.replace('.', '/')}.py")
        assert "\ndef main(" in source, f"{module} has no main"
    setup = configparser.ConfigParser()
    setup.read_string(text("setup.cfg"))
    scripts = re.findall(r"(\w+) =", setup["options.entry_points"]["console_scripts"])
    return {
        "ros2 run": {name: True for name, _, _ in found},
        "on the path": {name: True for name, _, on_path in found if on_path},
        "pip": dict.fromkeys(scripts, True),
    }


def arguments_of_launch_file(name):
    """Read them from the source, since the `launch` package is not in the ROS 2 wheels."""
    found = {}
    for node in ast.walk(ast.parse(text(f"launch/{name}"))):
        match node:
            case ast.Call(ast.Name("DeclareLaunchArgument"), [ast.Constant(key), *_], keywords):
                found[key] = {k.arg: ast.unparse(k.value) for k in keywords}.get("default_value")
            case ast.Assign([ast.Name("ARGUMENTS")], ast.Dict(keys, values)):
                pairs = zip(keys, values, strict=True)
                found |= {key.value: ast.unparse(value.elts[0]) for key, value in pairs}
            case ast.Constant(str(included)) if re.fullmatch(r"\w+\.launch\.py", included):
                found = arguments_of_launch_file(included) | found
    return found


def launch_arguments():
    found = {
        path.name: arguments_of_launch_file(path.name) for path in ROOT.glob("launch/*.launch.py")
    }
    # By default these are the mission's own, whether they are shipped or written as it starts.
    gazebo = found["gazebo.launch.py"]
    gazebo |= {name: "the mission's" for name in ("world", "bridge") if name in gazebo}
    return found


def messages():
    built = re.findall(r"(?m)^ +(msg/\w+\.msg|srv/\w+\.srv)$", text("CMakeLists.txt"))
    lines = {name: re.sub("#.*", "", text(name)).splitlines() for name in built}
    return {
        name: [" ".join(line.split()) for line in lines[name] if line.strip()] for name in built
    }


def example_missions():
    missions = {}
    for path in sorted(HERE.glob("missions/**/*.yaml")):
        mission = plain(load_mission(path))
        vehicles = {key: dict(enumerate(mission[key])) for key in ("uavs", "ugvs", "zones")}
        del mission["notices"]  # they are for people
        missions[path.relative_to(HERE).as_posix()] = mission | vehicles
    return missions


def text(name):
    return (ROOT / name).read_text(encoding="utf-8")


def losses(released, present, place=""):
    """Yield what has gone or changed. Only a mapping may grow."""
    if not (isinstance(released, dict) and isinstance(present, dict)):
        if released != present:
            yield f"{place} was {released!r}, and is {present!r}"
        return
    for key, value in released.items():
        if key in present:
            yield from losses(value, present[key], f"{place}/{key}")
        else:
            yield f"{place}/{key} is gone"


PARTS = (python_names, flags, json_keys, executables, launch_arguments, messages, example_missions)


@pytest.mark.parametrize("part", PARTS)
def test_nothing_released_is_gone_or_changed(part):
    present = json.loads(json.dumps(part()))
    for commit in ("17f001a", "28350ef"):
        released = json.loads((HERE / f"interface_{commit}.json").read_text())[part.__name__]
        assert released
        assert list(losses(released, present, commit)) == []


@pytest.mark.parametrize(
    ("changed", "breaks"),
    [
        (lambda name, time, charge=1, power=None: None, False),
        (lambda name, time: None, True),
        (lambda time, name, charge=1: None, True),
        (lambda name, time, *, charge=1: None, True),
        (lambda name, time, charge=2: None, True),
        (lambda name, time, charge=1, *, power: None, True),
    ],
)
def test_only_an_optional_argument_may_be_added(changed, breaks):
    released = arguments(lambda name, time, charge=1: None)
    assert any(losses(released, arguments(changed))) == breaks


if __name__ == "__main__":
    blocks = (
        f'"{part.__name__}": {{\n'
        + ",\n".join(f'  "{key}": {json.dumps(value)}' for key, value in part().items())
        + "\n}"
        for part in PARTS
    )
    print("{" + ",\n".join(blocks) + "}")
