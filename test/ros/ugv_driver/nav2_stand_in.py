"""A NavigateToPose server with Nav2's habits, on a base that drives straight to its goal.

It refuses its first goal, as an inactive server does. A new goal ends the old one as ABORTED. It
gives up once, with error 105, on passing 40 m east. A speed limit of 0 is no limit.
"""

import cmath
import contextlib

import rclpy
from nav2_msgs.action import NavigateToPose
from nav2_msgs.msg import SpeedLimit
from nav_msgs.msg import Odometry
from rclpy.action import ActionServer, CancelResponse, GoalResponse
from rclpy.executors import ExternalShutdownException
from rclpy.node import Node
from rclpy.task import Future

PERIOD, TOP_SPEED = 0.1, 30.0


class StandIn(Node):
    def __init__(self):
        super().__init__("nav2")
        self.at, self.speed, self.goal, self.ending = 0j, TOP_SPEED, None, None
        self.active = self.stumbled = False
        self.odometry = self.create_publisher(Odometry, "truck/odom", 1)
        self.create_subscription(SpeedLimit, "truck/speed_limit", self.on_limit, 1)
        self.create_timer(PERIOD, self.drive)
        self.server = ActionServer(
            self,
            NavigateToPose,
            "truck/navigate_to_pose",
            self.execute,
            goal_callback=self.on_goal,
            cancel_callback=lambda _: CancelResponse.ACCEPT,
            callback_group=rclpy.callback_groups.ReentrantCallbackGroup(),
        )

    def on_limit(self, limit):
        self.speed = limit.speed_limit or TOP_SPEED

    def on_goal(self, request):
        was_active, self.active = self.active, True
        in_map = request.pose.header.frame_id == "map"
        return GoalResponse.ACCEPT if was_active and in_map else GoalResponse.REJECT

    async def execute(self, goal):
        if self.goal:
            self.end("replaced", self.goal.abort)
        self.goal, self.ending = goal, Future(executor=self.executor)
        return NavigateToPose.Result(error_code=await self.ending)

    def end(self, word, finish, code=0):
        print(word, flush=True)
        finish()
        self.goal = None
        self.ending.set_result(code)

    def drive(self):
        if self.goal and self.goal.is_cancel_requested:
            self.end("cancelled", self.goal.canceled)
        elif self.goal and self.at.real > 40 and not self.stumbled:
            self.stumbled = True
            self.end("stuck", self.goal.abort, 105)
        elif self.goal:
            target = self.goal.request.pose.pose.position
            metres, angle = cmath.polar(complex(target.x, target.y) - self.at)
            self.at += cmath.rect(min(metres, self.speed * PERIOD), angle)
            if metres < 0.25:
                self.end("arrived", self.goal.succeed)
        message = Odometry()
        message.pose.pose.position.x, message.pose.pose.position.y = self.at.real, self.at.imag
        self.odometry.publish(message)


if __name__ == "__main__":
    rclpy.init()
    with contextlib.suppress(KeyboardInterrupt, ExternalShutdownException):
        rclpy.spin(StandIn())
