"""What the nodes say when a PX4 mission cannot start. These need no PX4."""

from pathlib import Path

import pytest

MISSION = Path(__file__).parents[3] / "config" / "sitl.yaml"
WITHOUT_PX4_MSGS = (
    "import sys; sys.modules['px4_msgs'] = None; "
    "from rrrp_planner.ros.{} import main; sys.exit(main())"
)


@pytest.mark.parametrize(
    "module, parameters, words",
    [
        ("planner.node", {}, "Clone https://github.com/PX4/px4_msgs"),
        ("px4.node", {"uav": "uav2"}, "Clone https://github.com/PX4/px4_msgs"),
        ("px4.node", {}, "set the parameter uav to one of the PX4 UAVs: uav1, uav2"),
    ],
)
def test_a_node_that_cannot_start_names_the_remedy(rig, module, parameters, words):
    node = rig.start(program=WITHOUT_PX4_MSGS.format(module), mission=str(MISSION), **parameters)
    assert node.popen.wait(60) == 2
    assert words in node.output
    assert "Traceback" not in node.output
