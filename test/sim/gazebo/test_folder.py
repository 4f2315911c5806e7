import json
import math
import shlex
from pathlib import Path
from xml.etree import ElementTree

import numpy as np
import pytest
from scipy.interpolate import LinearNDInterpolator

from rrrp_planner.cli.main import main
from rrrp_planner.mission import MissionError, load_mission, mission_from_dict
from rrrp_planner.sim.gazebo.folder import write_world

CONFIG = Path(__file__).parents[3] / "config"
UAV = {"name": "ground", "speed": 10, "battery_wh": 74, "tour": [[0, 300, 90], [400, 300, 90]]}
UGV = {"name": "sun", "speed": 2, "tour": [[0, 0, 0], [0, 200, 30], [300, 200, 10]]}


def mission_with(uav=(), ugv=(), **keys):
    fleet = {"uavs": [UAV | dict(uav)], "ugvs": [UGV | dict(ugv)]}
    return mission_from_dict({"version": 1, **fleet, **keys})


def written(folder, **keys):
    return ElementTree.parse(write_world(mission_with(**keys), folder, 5.0).world)


def numbers(element, path):
    return np.array(element.findtext(path).split(), float)


def triangles(folder, name):
    data = (folder / f"{name}.stl").read_bytes()
    assert len(data) == 84 + 50 * int.from_bytes(data[80:84], "little")
    rows = [np.frombuffer(data, "<f4", 9, start + 12) for start in range(84, len(data), 50)]
    return np.reshape(rows, (-1, 3, 3)).astype(float)


def upward_areas(mesh):
    return np.cross(mesh[:, 1] - mesh[:, 0], mesh[:, 2] - mesh[:, 0])[:, 2] / 2


@pytest.mark.parametrize("name", ["gazebo", "mission", "farm"])
def test_every_vehicle_has_a_model_where_it_starts_and_every_mesh_a_file(tmp_path, name):
    mission = load_mission(CONFIG / f"{name}.yaml")
    world = ElementTree.parse(write_world(mission, tmp_path, 5.0).world)
    for vehicle in mission.vehicles:
        start = getattr(vehicle, "start_at", None) or vehicle.tour.points[0]
        assert tuple(numbers(world, f".//model[@name='{vehicle.name}']/pose")[:3]) == start
    assert {uri.text for uri in world.iter("uri")} == {p.name for p in tmp_path.glob("*.stl")}


def test_a_ugv_starts_facing_its_road_with_each_pad_on_top_of_its_deck(tmp_path):
    offsets = [[3, 0], [-1, 2.5], [-1, -2.5]]
    world = written(tmp_path, ugv={"pads": 3, "pad_offsets": offsets})
    names = [part.get("name") for part in world.find("world") if part.tag in ("model", "light")]
    assert len(set(names)) == len(names)
    model = world.find(".//model[@name='sun']")
    assert numbers(model, "pose")[5] == pytest.approx(math.pi / 2)
    deck = numbers(model, ".//visual[@name='deck']//size")
    for index, offset in enumerate(offsets):
        pad = numbers(model, f".//visual[@name='pad{index}']/pose")
        assert list(pad[:2]) == offset
        assert (abs(pad[:2]) < deck[:2] / 2).all()
        assert pad[2] > deck[2]


def test_the_ground_passes_just_under_the_roads_and_sites_of_a_hill(tmp_path):
    site = [150, -80, -12]
    world = written(tmp_path, landing_sites=[site], ugv={"patrol": "back_and_forth"})
    ground, roads = triangles(tmp_path, "ground"), triangles(tmp_path, "roads")
    corners = ground.reshape(-1, 3)
    height = LinearNDInterpolator(corners[:, :2], corners[:, 2])
    for x, y, z in [site, [0, 110, 16.5], [105, 200, 23]]:
        assert 0 < z - height(x, y) < 0.5
    assert (upward_areas(ground) >= 0).all()
    assert upward_areas(roads).sum() == pytest.approx(6 * 500)
    assert numbers(world, ".//visual[@name='site0']/pose")[:3] == pytest.approx(site, abs=0.1)


def test_a_ugv_on_call_is_shown_its_roads_and_not_the_line_of_its_tour(tmp_path):
    roads = {"nodes": {"a": [0, 0], "b": [400, 0], "c": [400, -300]}, "edges": [["a", "b", "c"]]}
    written(tmp_path, roads=roads, ugv={"patrol": "on_call", "tour": [[0, 0], [400, -300]]})
    assert upward_areas(triangles(tmp_path, "roads")).sum() == pytest.approx(6 * 700)


def test_a_zone_is_a_wall_that_is_higher_than_the_tours_whatever_its_name(tmp_path):
    outline = [[500, 0], [600, 0], [600, 80]]
    shape = {"type": "Polygon", "coordinates": [[[x / 1e5, y / 1e5] for x, y in outline * 2][:4]]}
    zone = {"type": "Feature", "properties": {"name": '--><a b="&'}, "geometry": shape}
    (tmp_path / "zone.geojson").write_text(json.dumps(zone))
    keep_out = [{"file": str(tmp_path / "zone.geojson")}]
    keys = {"origin": {"lat": 0, "lon": 0, "alt": 0}, "keep_out": keep_out}
    assert written(tmp_path, **keys).find(".//visual[@name='keep_out']") is not None
    corners = triangles(tmp_path, "keep_out").reshape(-1, 3)
    expected = np.unique(np.round(mission_with(**keys).zones[0].outline), axis=0)
    assert np.unique(corners[:, :2].round(), axis=0) == pytest.approx(expected)
    assert corners[:, 2].min() < 0 < 90 < corners[:, 2].max()


@pytest.mark.parametrize(("source", "share", "seconds"), [("ros", 0.9, 500), ("gazebo", 1, 1000)])
def test_a_battery_holds_the_missions_energy_where_the_charger_stops(
    tmp_path, source, share, seconds
):
    energy = {"cruise_power": 120, "hover_power": 150, "power_sd": 3}
    uav = {"source": source, "start_charge": 0.5, "energy": energy}
    world = written(tmp_path, uav=uav, charge_curve=[[0, 0], [0.6, 300], [0.9, 900]])
    volts, capacity, initial, hours, load = (
        float(world.findtext(f".//{key}"))
        for key in ("voltage", "capacity", "initial_charge", "charging_time", "power_load")
    )
    assert (volts * capacity * share, volts * initial, load) == pytest.approx((74, 37, 120))
    assert hours * 3600 * share == pytest.approx(seconds)


def test_a_mission_that_expects_more_of_gazebos_own_battery_gets_a_notice(tmp_path):
    assert not write_world(mission_with(), tmp_path, 1.0).notices
    (notice,) = write_world(mission_with(uav={"source": "gazebo"}), tmp_path, 1.0).notices
    assert "90%" in notice


@pytest.mark.parametrize(
    ("uav", "remedy"),
    [
        ({"name": "world"}, "Rename"),
        ({"name": "__model__"}, "Rename"),
        ({"source": "px4"}, "autopilots.md"),
        ({"source": "gazebo", "position_type": "pose"}, "world:=PATH"),
    ],
)
def test_a_vehicle_that_can_have_no_model_is_refused(tmp_path, uav, remedy):
    mission = mission_with(uav=uav, origin={"lat": 47, "lon": 8, "alt": 400})
    with pytest.raises(MissionError, match=remedy):
        write_world(mission, tmp_path / "out", 5.0)
    assert not (tmp_path / "out").exists()


def test_the_command_replaces_only_its_own_files_and_quotes_their_paths(tmp_path, capsys):
    out = tmp_path / "it's $HOME" / "new"
    command = ["gazebo", str(CONFIG / "farm.yaml"), "--out", str(out)]
    assert main(command) == 0
    assert f"world:={out}/world.sdf" in shlex.split(capsys.readouterr().out.splitlines()[1])
    assert main([*command, "--speedup", "2", "--json"]) == 0
    paths = json.loads(capsys.readouterr().out)
    assert ElementTree.parse(paths["world"]).findtext(".//real_time_factor") == "2"
    Path(paths["bridge"]).write_text("mine")
    assert main(command) == 2
    assert "bridge.yaml is not from" in capsys.readouterr().err
    assert Path(paths["bridge"]).read_text() == "mine"
    assert ElementTree.parse(paths["world"]).findtext(".//real_time_factor") == "2"
