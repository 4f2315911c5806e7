from dataclasses import replace
from queue import SimpleQueue
from types import SimpleNamespace

import pytest
from rclpy.logging import get_logger

from rrrp_planner.planning import Planner
from rrrp_planner.ros.intake import Report
from rrrp_planner.ros.planner.outputs import Outputs
from rrrp_planner.ros.planner.worker import Worker
from rrrp_planner.ros.sources import Feed, Supply


def plan_from(rig, seconds, extra=lambda when: []):
    """Return a worker that has planned from so many seconds of reports."""
    outputs = Outputs(rig.node, rig.mission, "map")
    worker, replies = Worker(rig.mission, outputs, None, get_logger("test")), SimpleQueue()
    for when in range(100, 100 + seconds):
        values = [(r.name, "position", r.position, Supply()) for r in rig.world.reports()]
        values += [(name, "battery", 1.0, Supply()) for name in ("uav1", "uav2") if when == 100]
        reports = [
            Report(0, float(when), Feed(name, kind, "", None, None), value, supply)
            for name, kind, value, supply in values + extra(when)
        ]
        worker.submit(float(when), reports)
    worker.request(lambda _: None, replies.put)
    worker.start(Planner(rig.mission))
    assert replies.get(timeout=60) == ""
    worker.stop()
    return worker


def test_power_flags_wind_and_a_ugvs_charge_reach_the_planner(rig):
    rig.set_mission(ugvs=[{"name": "ugv1", "tour": [[0, 0]], "battery_wh": 500}])

    def extra(_):
        return [
            ("uav1", "wind", (0.0, 7.0), Supply()),
            (
                "uav1",
                "battery",
                1.0,
                Supply(power=576.0),
            ),  # a point a second, and a gauge that lies
            ("uav2", "landed", True, Supply()),
            ("ugv1", "battery", 0.4, Supply()),
        ]

    belief = plan_from(rig, 21, extra).belief
    assert belief.wind.velocity == pytest.approx(7j, abs=1.5)
    assert belief.statuses["uav1"].charge == pytest.approx(0.8, abs=0.05)
    assert belief.statuses["uav2"].phase == "resting"
    assert belief.statuses["ugv1"].charge == pytest.approx(0.4, abs=0.02)
    assert belief.statuses_at(150.0)["uav1"].age == 30.0


def test_only_new_orders_and_large_retimings_are_logged(rig, monkeypatch):
    plan, lines = plan_from(rig, 1).plan, []
    monkeypatch.setattr(rig.node, "get_logger", lambda: SimpleNamespace(info=lines.append))
    outputs, orders = Outputs(rig.node, rig.mission, "map"), plan.assignments["uav1"]
    for delay in (0, 20, 40, 50):
        late = replace(orders, rendezvous_time=orders.rendezvous_time + delay)
        outputs.publish(replace(plan, assignments={"uav1": late}))
    assert len(lines) == 2
    assert lines[1].startswith("uav1: 40 s later")
