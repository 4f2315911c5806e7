"""Prints the topics, services and parameters of each executable, as JSON.

It describes the checkout whose rrrp_planner is imported, so a release is recorded like this:

    ./run env PYTHONPATH=RELEASE:$PYTHONPATH python test/release/ros_graph.py > ros_COMMIT.json
"""

import importlib
import importlib.util
import json
import re
import sys
import tempfile
from contextlib import redirect_stdout, suppress
from pathlib import Path
from unittest import mock

import yaml
from rclpy.executors import SingleThreadedExecutor

import rrrp_planner

MISSIONS = Path(__file__).resolve().parent / "missions" / "28350ef"
BUILD = (Path(rrrp_planner.__file__).resolve().parents[1] / "CMakeLists.txt").read_text()
MODULES = dict(re.findall(r"(?m)^install_executable\((\w+) ([\w.]+)", BUILD))
RUNS = {  # an executable, its mission and its parameters
    "planner": ("planner", "mission", {"use_sim_time": True}),
    "planner with Gazebo": ("planner", "gazebo", {}),
    "planner with PX4": ("planner", "sitl", {}),
    "fleet_sim": ("fleet_sim", "mission", {}),
    "console": ("console", "mission", {"port": 0}),
    "ugv_stop": ("ugv_stop", "stopping", {"ugv": "ugv1"}),
    "gazebo_driver": ("gazebo_driver", "gazebo", {}),
    "px4_follower with PX4": ("px4_follower", "sitl", {"uav": "uav1"}),
}
# Each release of ROS 2 gives every node its own choice of these.
STANDARD = re.compile(r"parameter_events$|^start_type_|/get_type_description$")


def type_name(kind):
    return f"{kind.__module__.partition('.')[0]}/{kind.__name__}"


def describe(node, given):
    def topics(ends):
        return {
            re.sub(r"_v\d+$", "", end.topic_name): [  # which goes by the version of px4_msgs
                type_name(end.msg_type),
                end.qos_profile.reliability.name,
                end.qos_profile.durability.name,
            ]
            for end in ends
        }

    def parameter(name):
        default = "given" if name in given else node.get_parameter(name).value
        return {"default": default, "read only": node.describe_parameter(name).read_only}

    parts = {
        "publishes": topics(node.publishers),
        "subscribes": topics(node.subscriptions),
        "serves": {service.service_name: type_name(service.srv_type) for service in node.services},
        "parameters": {name: parameter(name) for name in node.get_parameters_by_prefix("")},
    }
    own = {
        part: {name: facts for name, facts in named.items() if not STANDARD.search(name)}
        for part, named in parts.items()
    }
    return {"name": node.get_name(), **own}


def started(executable, parameters):
    """Run an executable up to where it would spin, and describe its node."""
    found = []

    def look(executor, **_):
        found.append(describe(executor.get_nodes()[0], parameters))
        raise SystemExit

    sys.argv = [executable, "--ros-args"]
    for name, value in parameters.items():
        sys.argv += ["-p", f"{name}:={json.dumps(value)}"]
    with mock.patch.object(SingleThreadedExecutor, "spin_once", look), suppress(SystemExit):
        importlib.import_module(f"rrrp_planner.{MODULES[executable]}").main()
    return found[0] if found else "it does not start"


def graph(folder):
    stopping = yaml.safe_load((MISSIONS / "mission.yaml").read_text())
    stopping["ugvs"][0]["stops_to_charge"] = True
    (folder / "stopping.yaml").write_text(yaml.safe_dump(stopping))
    for title, (executable, mission, parameters) in RUNS.items():
        if "PX4" not in title or importlib.util.find_spec("px4_msgs"):
            path = (folder if mission == "stopping" else MISSIONS) / f"{mission}.yaml"
            yield title, started(executable, {"mission": str(path), **parameters})


if __name__ == "__main__":
    with tempfile.TemporaryDirectory() as home, mock.patch.dict("os.environ", ROS_HOME=home):
        with redirect_stdout(sys.stderr):
            lines = [f'"{title}": {json.dumps(node)}' for title, node in graph(Path(home))]
        print("{" + ",\n".join(lines) + "}")
