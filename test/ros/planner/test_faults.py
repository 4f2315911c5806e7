import math

from diagnostic_msgs.msg import DiagnosticStatus
from nav_msgs.msg import Odometry
from sensor_msgs.msg import BatteryState

from rrrp_planner.ros.messages import from_stamp

OK, WARN, ERROR = DiagnosticStatus.OK, DiagnosticStatus.WARN, DiagnosticStatus.ERROR

# The real node, with a Planner that raises or hangs while a file of that name exists.
UNRELIABLE = """
import os, pathlib, sys
from rrrp_planner.planning import Planner
from rrrp_planner.ros.planner.node import main

def plan(self, time, plan=Planner.plan, folder=pathlib.Path(os.environ["ROS_HOME"])):
    if (folder / "raise").exists():
        raise ZeroDivisionError("the solver broke")
    while (folder / "hang").exists():
        sum(range(100_000))
    return plan(self, time)

Planner.plan = plan
sys.exit(main())
"""


def odometry(x, seconds=100):
    message = Odometry()
    message.pose.pose.position.x, message.header.stamp.sec = x, seconds
    return message


def test_bad_messages_are_dropped_and_counted_with_one_warning_a_topic(rig):
    planner = rig.start_planning()
    for message in (odometry(math.nan), odometry(math.inf), odometry(50.0, seconds=99)):
        rig.publish("uav1/odom", message)
    for percentage in (83.0, -0.5):
        rig.publish("uav2/battery", BatteryState(percentage=percentage, present=True))
    rig.run(lambda: [rig.value(name, "dropped") for name in ("uav1", "uav2")] == ["3", "2"], None)
    assert rig.says("uav1", "dropping bad messages on uav1/odom", WARN)()
    assert planner.output.count("dropped a message") == 2
    assert rig.replan().success
    rig.run(lambda: len(rig.plans) == 2, step=0.0)
    assert [a.id for a in rig.plans[1].assignments] == [a.id for a in rig.plans[0].assignments]


def test_vehicles_that_are_unheard_or_silent_are_named_and_planned_round(rig):
    rig.muted = {"uav2/odom", "uav2/battery"}
    rig.start()
    rig.run(rig.says("uav1", "ok", OK), step=0.0)
    rig.fly_for(rig.mission.planner.silence_timeout + 1.0)
    rig.run(lambda: rig.plans, step=0.0)
    assert "uav2" in rig.plans[0].reason
    assert [a.success_probability > 0.98 for a in rig.plans[0].assignments] == [True, False]
    rig.run(rig.says("uav2", f"nothing publishes {rig.namespace}/uav2/odom"), step=0.0)

    rig.muted = {"ugv1/odom"}
    rig.run(rig.says("ugv1", "silent", ERROR))
    rig.run(lambda: "ugv1" in rig.plans[-1].reason)
    assert rig.plans[-1].assignments[1].success_probability > 0.98
    assert not [a for a in rig.plans[-1].assignments if a.ugv == "ugv1" and not a.committed]
    rig.muted = set()
    rig.run(rig.says("ugv1", "ok", OK))


def test_a_frozen_gauge_is_named(rig):
    rig.muted = {"uav1/battery"}

    def frozen():
        rig.publish("uav1/battery", BatteryState(percentage=1.0, present=True))
        return rig.plans and rig.says("uav1", "doubted", WARN)()

    rig.start()
    rig.run(lambda: frozen() or rig.plans, step=0.0)
    assert "frozen" in rig.run(frozen).message


def test_a_clock_that_starts_late_pauses_and_jumps_back_is_reported_and_survived(rig):
    rig.muted = {"/clock"}
    rig.start()
    rig.run(rig.says("plan", "nothing has come on /clock", WARN), step=0.0)
    assert not rig.replan().success
    assert not rig.plans

    rig.muted = set()
    rig.run(lambda: rig.plans, step=0.0)
    rig.run(rig.says("plan", "paused", WARN), step=None)
    assert len(rig.plans) == 1
    assert rig.value("uav1", "health") == "ok"

    rig.fly_for(10.0)
    rig.world.time -= 100.0
    rig.run(lambda: from_stamp(rig.plans[-1].header.stamp) < 100.0)
    orders = rig.plans[-1].assignments[0]
    before = rig.plans[0].assignments[0]
    assert orders.id == before.id
    assert abs(from_stamp(before.rendezvous_time) - from_stamp(orders.rendezvous_time) - 100) < 10


def test_a_solve_that_raises_or_overruns_leaves_the_last_plan_and_blocks_nothing(rig):
    rig.set_mission(planner={"horizon": 600, "replan_period": 30, "time_limit": 0.5})
    planner = rig.start_planning(program=UNRELIABLE)

    (rig.folder / "raise").touch()
    assert "the solver broke" in rig.replan().message
    rig.run(rig.says("plan", "the solver broke; the last plan stands", ERROR), step=0.0)
    assert len(rig.plans) == 1
    (rig.folder / "raise").unlink()
    rig.run(rig.says("plan", "", OK), step=0.001)  # a clock that stood would be a warning
    rig.run(lambda: len(rig.plans) == 2, step=0.0)

    (rig.folder / "hang").touch()
    assert not rig.replan().success
    rig.run(rig.says("plan", "overrun", ERROR), step=0.0)
    assert rig.get_parameter("risk_tolerance") == 0.01
    assert len(rig.plans) == 2
    assert planner.stop() == 0
