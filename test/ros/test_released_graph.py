"""The topics, services and parameters of commit 28350ef are still there, with the same QoS."""

import importlib.util
import json
import subprocess
import sys
from pathlib import Path

import pytest

RELEASE = Path(__file__).parents[1] / "release"
RELEASED = json.loads((RELEASE / "ros_28350ef.json").read_text())


@pytest.fixture(scope="module")
def present():
    command = [sys.executable, RELEASE / "ros_graph.py"]
    return json.loads(subprocess.run(command, stdout=subprocess.PIPE, check=True).stdout)


@pytest.mark.parametrize("title", RELEASED)
def test_no_topic_service_or_parameter_is_gone_or_changed(present, title):
    if "PX4" in title and not importlib.util.find_spec("px4_msgs"):
        pytest.skip("needs px4_msgs")
    released, node = RELEASED[title], present[title]
    assert node["name"] == released["name"]
    for part in ("publishes", "subscribes", "serves", "parameters"):
        assert {name: node[part].get(name) for name in released[part]} == released[part]


def test_the_names_that_the_example_follower_imports_are_there():
    from rrrp_planner.msg import UavOrders
    from rrrp_planner.ros.messages import ORDERS_QOS, orders_from_message

    assert (ORDERS_QOS.durability.name, ORDERS_QOS.depth) == ("TRANSIENT_LOCAL", 1)
    assert orders_from_message(UavOrders()).steps == ()
