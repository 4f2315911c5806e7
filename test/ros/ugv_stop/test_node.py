import pytest
from nav_msgs.msg import Odometry
from std_msgs.msg import Bool

from rrrp_planner.msg import RendezvousAssignment, RendezvousPlan
from rrrp_planner.ros.messages import ORDERS_QOS, to_point, to_stamp

ROVER = {"name": "ugv1", "speed": 1, "stops_to_charge": True, "tour": [[0, 0], [600, 0]]}


def test_the_lock_follows_the_schedule_and_then_the_uav_with_no_planner(rig):
    rig.set_mission(ugvs=[ROVER])
    locks = []
    rig.node.create_subscription(Bool, "ugv1/charging_lock", lambda m: locks.append(m.data), 1)
    stop = RendezvousAssignment(
        id=1, uav="uav1", ugv="ugv1", action=RendezvousAssignment.RENDEZVOUS
    )
    stop.rendezvous_time, stop.release_time, stop.valid_until = map(to_stamp, (200, 300, 400))
    schedule = rig.node.create_publisher(RendezvousPlan, "ugv1/charging_schedule", ORDERS_QOS)
    schedule.publish(RendezvousPlan(assignments=[stop]))
    node = rig.start("ugv_stop", ugv="ugv1")

    def settles_on(locked, time, height):
        def holds():
            rig.tick()
            for name, up in (("ugv1", 0.3), ("uav1", height)):  # 0 would mean no height at all
                message = Odometry()
                message.pose.pose.position = to_point((5, 0, up))
                rig.publish(f"{name}/odom", message)
            return locks[-5:] == [locked] * 5

        rig.world.time = time
        locks.clear()
        return rig.run(holds, step=None)

    rig.run(lambda: locks, step=None)
    assert locks[0] is True
    assert settles_on(False, 100, height=40)
    assert settles_on(True, 200, height=40)
    assert settles_on(True, 900, height=0)
    assert "uav1 is at its pads" in node.output
    assert settles_on(False, 910, height=40)
    assert node.stop() == 0


@pytest.mark.parametrize("ugv, words", [("ugv9", "has ugv1, ugv2"), ("ugv1", "stops_to_charge")])
def test_it_refuses_a_ugv_that_it_should_not_stop(rig, ugv, words):
    node = rig.start("ugv_stop", ugv=ugv)
    assert node.popen.wait(60) == 2
    assert words in node.output
    assert "Traceback" not in node.output
