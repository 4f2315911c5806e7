import importlib.util
import re
import sys
from fnmatch import fnmatch
from pathlib import Path
from xml.etree import ElementTree

import pytest
import yaml

ROOT = Path(__file__).parents[2]
EXAMPLE = yaml.safe_load((ROOT / "config" / "mission.yaml").read_text())
ROVERS = [{**ugv, "stops_to_charge": True, "battery_wh": 900} for ugv in EXAMPLE["ugvs"]]
ON_PX4 = {
    "origin": {"lat": 47.0, "lon": 8.0, "alt": 400.0},
    "uavs": [{**uav, "source": "px4", "px4_instance": n} for n, uav in enumerate(EXAMPLE["uavs"])],
}
ACTION_PARTS = {
    "subscribe": ("feedback", "status"),
    "request": ("send_goal", "cancel_goal", "get_result"),
}
needs_px4 = pytest.mark.skipif(not importlib.util.find_spec("px4_msgs"), reason="needs px4_msgs")


def profiles(enclave):
    policy = ElementTree.parse(ROOT / "config" / "sros2_policy.xml")
    return policy.findall(f".//enclave[@path='{enclave}']//profile")


def allowed(profile, verb, namespace):
    names = [name.text for name in profile.findall(f"*[@{verb}='ALLOW']/*")]
    for action in profile.findall("actions[@call='ALLOW']/*"):
        names += (f"{action.text}/_action/{part}" for part in ACTION_PARTS.get(verb, ()))
    relative = (name.replace("~", profile.get("node")) for name in names)
    return {name if name.startswith("/") else f"{namespace}/{name}" for name in relative}


def disagreements(rig, enclave, index):
    """Return what the node uses and the enclave forbids, and what one profile allows in vain."""
    node, found = profiles(enclave)[index].get("node"), []
    if (node, rig.namespace) not in rig.node.get_node_names_and_namespaces():
        return ["the node"]
    for verb, ask in [
        ("publish", rig.node.get_publisher_names_and_types_by_node),
        ("subscribe", rig.node.get_subscriber_names_and_types_by_node),
        ("reply", rig.node.get_service_names_and_types_by_node),
        ("request", rig.node.get_client_names_and_types_by_node),
    ]:
        used = {name for name, _ in ask(node, rig.namespace)}
        own = [allowed(p, verb, rig.namespace) for p in profiles(enclave) if p.get("node") == node]
        chosen = allowed(profiles(enclave)[index], verb, rig.namespace)
        found += [name for name in used if not any(fnmatch(name, p) for s in own for p in s)]
        found += [p for p in chosen if not any(fnmatch(name, p) for name in used)]
    return found


def check(rig, nodes):
    def left():
        return {(*node,): found for node in nodes if (found := disagreements(rig, *node))}

    try:
        rig.run(lambda: not left(), step=None)
    except AssertionError:
        pytest.fail(f"the policy and the running nodes differ in {left()}")


def test_the_security_policy_allows_each_node_just_what_it_uses(rig, nav2_msgs):
    rig.set_mission(uavs=EXAMPLE["uavs"], ugvs=[{**ugv, "patrol": "on_call"} for ugv in ROVERS])
    rig.start("ugv_driver", ugv="ugv1", use_sim_time=False)
    rig.start("planner")
    rig.start("console", port=0, use_sim_time=False)
    rig.start("ugv_stop", ugv="ugv2", use_sim_time=False)
    rig.start("fleet_sim", speedup=1)
    on_call = [("/planner", 2), ("/console", 1), ("/ugv1", 2), ("/simulator", 1)]
    check(rig, [("/planner", 0), ("/console", 0), ("/ugv2", 0), ("/simulator", 0), *on_call])


@needs_px4
def test_the_security_policy_allows_just_what_flying_px4_uses(rig):
    rig.set_mission(**ON_PX4, ugvs=ROVERS)
    rig.start("planner")
    for name in ("uav1", "uav2"):
        rig.start("px4_follower", node=f"{name}_follower", uav=name, use_sim_time=False)
    check(rig, [("/planner", 1), ("/uav1", 0), ("/uav2", 0)])


def test_the_consumer_in_the_docs_prints_its_orders(rig):
    page = (ROOT / "docs" / "ros-interface.md").read_text()
    (program,) = re.findall(r"```python\n(.*?)```", page, re.DOTALL)
    rig.start_planning()
    command = [sys.executable, "-u", "-c", program, "--ros-args", "-r", f"__ns:={rig.namespace}"]
    consumer = rig.spawn(command, "consumer")
    rig.run(lambda: f"meet {rig.orders['uav1'][-1].ugv}" in consumer.output, step=0.0)
