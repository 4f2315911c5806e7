"""px4_follower on a real PX4, with the test as a planner that sends no steps."""

import math
import time

import pytest
from nav_msgs.msg import Odometry

from rrrp_planner.planning.plan import Action, Assignment
from rrrp_planner.ros.messages import ORDERS_QOS, assignment_to_message, input_qos, to_point

OFFBOARD, HOLD, RETURN, LAND = 14, 4, 5, 18
PAD = (-20.0, 15.0, 0.0)


class Operator:
    def __init__(self, field, **parameters):
        from px4_msgs.msg import OffboardControlMode, VehicleCommand

        self.field, node = field, field.node
        field.start_px4(field.mission.uavs[0], **parameters)
        self.follower = field.start_node("px4_follower", uav="uav1")
        message_type = type(assignment_to_message(self._orders(0, Action.CONTINUE, 0)))
        self._assignments = node.create_publisher(message_type, "uav1/rendezvous", ORDERS_QOS)
        self._commands = node.create_publisher(VehicleCommand, "/fmu/in/vehicle_command", 1)
        self.heartbeats = []
        topic = "/fmu/in/offboard_control_mode"
        node.create_subscription(OffboardControlMode, topic, self.heartbeats.append, input_qos())
        self.pad = lambda: PAD
        self._odometry = node.create_publisher(Odometry, "ugv1/odom", input_qos())
        node.create_timer(0.1, self._report_pad)
        self.order(1, Action.CONTINUE)
        field.until(lambda: "ready" in self.state and field.tracks["uav1"], 90, "PX4 to be ready")

    @property
    def state(self):
        return self.field.diagnostics.get("px4_follower: uav1", "")

    @property
    def uav(self):
        return self.field.latest("uav1")

    def order(self, id, action, valid_for=600, **fields):
        orders = self._orders(id, action, valid_for, **fields)
        self._assignments.publish(assignment_to_message(orders))

    def order_recharge(self, id):
        now = time.time()
        times = {"rendezvous_time": now + 8, "release_time": now + 34}
        self.order(
            id,
            Action.RENDEZVOUS,
            ugv="ugv1",
            pad=0,
            rendezvous_position=PAD,
            resume_node=2,
            **times,
        )

    def start(self):
        return self.field.call_start("px4_follower")

    def take_off(self):
        answer = self.start()
        assert answer.success, answer.message
        self.field.until(lambda: self.uav.position[0] < -15, 60, "the first leg")

    def select_hold(self):
        self._command(176, param1=1.0, param2=4.0, param3=3.0)

    def force_disarm(self):
        self._command(400, param1=0.0, param2=21196.0)

    def await_mode(self, mode, timeout=15):
        self.field.until(lambda: self.uav.status.nav_state == mode, timeout, f"mode {mode}")

    def await_disarming(self):
        self.field.until(lambda: not self.uav.armed, 90, "PX4 to disarm")

    def is_silent(self):
        self.field.spin(2)
        self.heartbeats.clear()
        self.field.spin(4)
        return not self.heartbeats

    def _command(self, number, **parameters):
        from px4_msgs.msg import VehicleCommand

        self._commands.publish(VehicleCommand(command=number, from_external=True, **parameters))

    def _orders(self, id, action, valid_for, **fields):
        fields |= {"valid_until": time.time() + valid_for, "success_probability": 1.0}
        return Assignment(
            id=id, uav="uav1", action=action, issued_at=time.time(), reason="test", **fields
        )

    def _report_pad(self):
        message = Odometry()
        message.pose.pose.position = to_point(self.pad())
        self._odometry.publish(message)


def test_it_arms_only_when_told_and_gives_way_to_a_mode_change(airfield):
    operator = Operator(airfield)
    assert operator.is_silent()
    assert not any(sample.armed for sample in airfield.tracks["uav1"])

    operator.take_off()
    assert operator.heartbeats
    operator.select_hold()
    operator.await_mode(HOLD)
    operator.order_recharge(2)
    assert operator.is_silent()
    assert operator.uav.status.nav_state == HOLD
    assert "change of mode" in operator.state

    assert operator.start().success
    operator.await_disarming()
    assert math.dist(operator.uav.position[:2], PAD[:2]) < 1.5

    operator.select_hold()  # on the pad, too
    airfield.spin(airfield.mission.pad_time)
    assert not operator.uav.armed


@pytest.mark.parametrize("action, valid_for", [(Action.LAND, 600), (Action.CONTINUE, 2)])
def test_it_lands_for_good_when_told_or_when_its_orders_expire(airfield, action, valid_for):
    operator = Operator(airfield)
    operator.take_off()
    operator.order(2, action, valid_for)
    operator.await_mode(LAND, timeout=25)
    above = operator.uav.position
    operator.await_disarming()
    assert math.dist(operator.uav.position[:2], above[:2]) < 4.0  # 7 m without braking first
    assert not operator.start().success
    operator.order(3, Action.CONTINUE)
    assert operator.is_silent()
    assert not operator.uav.armed


def test_it_recharges_once_for_each_id_on_a_pad_that_stops_late(airfield):
    operator = Operator(airfield)
    operator.take_off()
    stops = time.time() + 20
    operator.pad = lambda: (PAD[0], PAD[1] + 2.0 * max(0.0, min(12.0, stops - time.time())), 0.0)
    operator.order_recharge(2)
    operator.await_disarming()
    landed = operator.uav
    assert math.dist(landed.position[:2], PAD[:2]) < 1.5
    airfield.until(lambda: operator.uav.armed, 40, "PX4 to arm again")
    assert operator.uav.time - landed.time >= airfield.mission.recharge_time - 0.5  # sampling
    assert operator.uav.charge > 0.95
    for point in airfield.mission.uavs[0].tour.points[2:4]:
        airfield.until(lambda p=point: math.dist(operator.uav.position, p) < 4, 60, f"node {point}")


def test_an_aircraft_that_a_person_disarms_on_the_pad_stays_disarmed(airfield):
    operator = Operator(airfield)
    operator.take_off()
    operator.order_recharge(2)
    airfield.until(lambda: operator.uav.position[2] < 1.0, 60, "the last metre")
    operator.force_disarm()
    operator.await_disarming()
    assert operator.is_silent()
    assert "was disarmed" in operator.state


def test_it_gives_way_to_the_low_battery_failsafe(airfield):
    operator = Operator(airfield, SIM_BAT_DRAIN=25)
    operator.take_off()
    airfield.until(lambda: operator.uav.status.failsafe, 60, "the failsafe")
    airfield.until(lambda: "idle" in operator.state, 10, "the follower to let go")
    assert not operator.start().success
    operator.await_disarming()
    assert "failsafe" in operator.state
    assert operator.is_silent()
    assert not operator.uav.armed


def test_px4_returns_when_the_follower_ends_and_a_new_one_takes_it_back(airfield):
    operator = Operator(airfield)
    operator.take_off()
    operator.follower.terminate()
    assert operator.follower.wait(10) == 0
    operator.await_mode(RETURN, timeout=30)
    airfield.diagnostics.clear()
    airfield.start_node("px4_follower", uav="uav1")
    airfield.until(lambda: "ready" in operator.state, 20, "the new follower")
    assert operator.uav.status.failsafe
    assert operator.start().success
    operator.await_mode(OFFBOARD)
    airfield.until(lambda: "touring" in operator.state, 20, "the tour")
    assert not operator.uav.status.failsafe
