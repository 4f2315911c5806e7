"""A stand-in for ArduPilot that speaks MAVLink on loopback, and a bench that runs a node on it.

The stand-in has the habits that were measured on Copter and Rover 4.6.2 in SITL. The bench steps
the node's clock itself, so a minute of flight takes a second or two.
"""

import json
import math
import socket
import time
from contextlib import suppress

import numpy as np
import pytest
import rclpy
from diagnostic_msgs.msg import DiagnosticArray
from pyproj import Transformer
from rclpy.executors import SingleThreadedExecutor
from rosgraph_msgs.msg import Clock
from std_srvs.srv import Trigger

from rrrp_planner.ros.messages import ORDERS_QOS, input_qos, to_stamp
from rrrp_planner.ros.polling import Unattended

STEP = 0.05
ORIGIN = {"lat": 47.0, "lon": 8.0, "alt": 400.0}
TO_EARTH = Transformer.from_pipeline("+inv +proj=tmerc +lat_0=47 +lon_0=8 +ellps=WGS84")
MISSION = {
    "version": 1,
    "origin": ORIGIN,
    "landing_time": 15,
    "recharge_time": 8,
    "takeoff_time": 7,
    "energy": {"cruise_power": 300, "hover_power": 300, "power_sd": 9},
    "uavs": [{"name": "uav1", "speed": 5, "battery_wh": 60, "tour": [[0, 0, 8], [60, 0, 8]]}],
    "ugvs": [{"name": "ugv1", "speed": 2, "tour": [[0, 10], [30, 10], [30, 30]]}],
}


class StandIn:
    """What Copter and Rover share. It streams nothing unasked, and its heartbeat lags."""

    def __init__(self, mavlink, system_id=1, position=(0.0, 0.0, 0.0), tcp=False):
        self.mavlink, self.mav = mavlink, mavlink.MAVLink(self, system_id, 1)
        self.system_id, self.position, self.velocity = system_id, np.array(position), np.zeros(3)
        self.time, self.mode, self.armed, self.failsafe = 0.0, 0, False, False
        self.percent, self.volts = 60.0, 11.6
        self.refusal, self.connected = "", True
        self.parameters = {"FS_GCS_ENABLE": 1, "SYSID_MYGCS": 255, "WP_SPEED": 5}
        self.intervals, self.commands, self.track = {}, [], []
        self._due, self._station_at, self._target, self._target_at = {}, math.inf, None, 0.0
        self._socket = socket.socket(type=socket.SOCK_STREAM if tcp else socket.SOCK_DGRAM)
        self._socket.bind(("127.0.0.1", 0))
        self._socket.setblocking(False)
        self._tcp, self._peer = tcp, None
        if tcp:
            self._socket.listen()
        self.address = f"{'tcp' if tcp else 'udpout'}:127.0.0.1:{self._socket.getsockname()[1]}"

    def write(self, packet):
        if self._peer and self.connected:
            with suppress(OSError):
                self._peer.send(packet) if self._tcp else self._socket.sendto(packet, self._peer)

    def reboot(self):
        self.intervals.clear()
        if self._tcp:
            self._peer.close()
            self._peer = None

    def close(self):
        self._socket.close()

    def step(self):
        self.time += STEP
        for message in self._read():
            if self.connected and getattr(message, "target_system", 0) in (0, self.system_id):
                self._handle(message)
        if self.time - self._target_at > 3.0 and self._target and self._target[1] is not None:
            self._target = None  # only a target with a velocity times out
        self._move()
        self.position = self.position + self.velocity * STEP
        self.track.append(self.position)
        for number, interval in (self.intervals | {0: 1.0}).items():
            if self.time >= self._due.get(number, 0.0) - STEP / 2:
                self._due[number] = self.time + interval
                self._stream(self.mavlink.mavlink_map[number].msgname)

    def _read(self):
        data = b""
        with suppress(BlockingIOError):
            while self._tcp and not self._peer:
                self._peer = self._socket.accept()[0]
                self._peer.setblocking(False)
                self._peer.setsockopt(socket.SOL_TCP, socket.TCP_NODELAY, 1)
            while self._tcp and (more := self._peer.recv(4096)):
                data += more
            while not self._tcp:
                more, self._peer = self._socket.recvfrom(4096)
                data += more
        return self.mav.parse_buffer(data) or []

    def _handle(self, message):
        kind = message.get_type()
        if kind == "HEARTBEAT" and message.get_srcSystem() == self.parameters["SYSID_MYGCS"]:
            self._station_at, self.failsafe = self.time, False
        elif kind == "PARAM_REQUEST_READ" and message.param_id in self.parameters:
            name = message.param_id
            self.mav.param_value_send(name.encode(), self.parameters[name], 9, 1, 0)
        elif kind == "SET_POSITION_TARGET_GLOBAL_INT" and self.mode == self.GUIDED:
            assert message.coordinate_frame == 5
            place = TO_EARTH.transform(
                message.lon_int / 1e7, message.lat_int / 1e7, direction="INVERSE"
            )
            position = None if message.type_mask & 7 else (*place, message.alt - ORIGIN["alt"])
            velocity = None if message.type_mask & 56 else (message.vy, message.vx, -message.vz)
            self._target, self._target_at = (position, velocity), self.time
        elif kind == "COMMAND_LONG":
            self._obey(message)

    def _obey(self, command):
        if command.command == 511:
            self.intervals[int(command.param1)] = command.param2 / 1e6
            return
        self.commands.append(command.command)
        if command.command == 176:
            self.mode, self._target = int(command.param2), None
        elif command.command == 42651:
            self.percent = command.param2
        elif command.command == 400 and command.param1 and self.refusal:
            self.mav.statustext_send(2, self.refusal.encode())
        elif command.command == 400:
            assert not command.param2, "forced"
            self.armed = bool(command.param1) or (self.armed and not self.on_ground)

    def _stream(self, kind):
        if kind == "HEARTBEAT":
            state = 5 if self.failsafe else 3
            self.mav.heartbeat_send(self.TYPE, 3, 1 + 128 * self.armed, self.mode, state)
        elif kind == "GLOBAL_POSITION_INT":
            lon, lat = TO_EARTH.transform(*self.position[:2])
            up, (east, north, climb) = self.position[2], self.velocity * 100
            heights = (1000 * (up + ORIGIN["alt"]), 1000 * (up + 20))  # home lies 20 m lower
            fields = (0, lat * 1e7, lon * 1e7, *heights, north, east, -climb, 0)
            self.mav.global_position_int_send(*map(round, fields))
        elif kind == "BATTERY_STATUS":
            cells, amps = [round(self.volts * 1000), *[65535] * 9], 2500 * self.armed
            self.mav.battery_status_send(0, 0, 0, 0, cells, amps, 0, 0, int(self.percent))
        elif kind == "SYS_STATUS":
            self.mav.sys_status_send(2**28, 2**28, 2**28 * (not self.refusal), *[0] * 10)
        elif kind == "EXTENDED_SYS_STATE":
            self.mav.extended_sys_state_send(0, 1 if self.on_ground else 2)


class Copter(StandIn):
    TYPE, GUIDED, LOITER, RTL, LAND = 2, 4, 5, 6, 9

    def __init__(self, *arguments, **options):
        super().__init__(*arguments, **options)
        self.on_ground, self.will_take_off = True, True
        self.deck_velocity = (0.0, 0.0, 0.0)
        self._lifts_at, self._pressing_for = math.inf, 0.0

    def _handle(self, message):
        super()._handle(message)
        if message.get_type() == "SET_POSITION_TARGET_GLOBAL_INT":
            self._lifts_at = math.inf  # a setpoint cancels a take-off

    def _obey(self, command):
        super()._obey(command)
        upwards = command.param7 > self.position[2] + 20
        if command.command == 22 and self.armed and upwards and self.will_take_off:
            self._lifts_at = min(self._lifts_at, self.time + 2.5)

    def _move(self):
        unheard = self.time - self._station_at > 5.0 and self.parameters["FS_GCS_ENABLE"]
        if unheard and not self.failsafe:
            self.failsafe, self.mode = True, self.RTL if self.armed else self.mode
        if not self.armed:
            self.on_ground, self._lifts_at = True, math.inf
        elif self.time >= self._lifts_at:
            self.on_ground, self._lifts_at, self._target = False, math.inf, (None, (0, 0, 1))
            self._target_at = self.time
        wanted = np.array((0.0, 0.0, -1.0 if self.mode == self.LAND else 0.0))
        if self._target and self.mode == self.GUIDED:
            position, velocity = self._target
            wanted = np.add(velocity or 0.0, position - self.position if position else 0.0)
        self.velocity += np.clip(3.0 * (wanted - self.velocity), -2.5, 2.5) * STEP
        self.percent -= 0.15 * STEP * self.armed
        pressing = self.position[2] <= 0.0 and wanted[2] < -0.3
        self._pressing_for = self._pressing_for + STEP if pressing else 0.0
        self.on_ground |= self._pressing_for > 1.7
        if self.on_ground or pressing:  # and in Guided mode it stays armed
            self.position[2], self.velocity = 0.0, np.array(self.deck_velocity)


class Rover(StandIn):
    TYPE, GUIDED, HOLD = 10, 15, 4
    on_ground = True

    def __init__(self, *arguments, **options):
        super().__init__(*arguments, **options)
        self._heading, self._speed = 0.0, 0.0

    def _move(self):
        obeys = self._target and self.armed and self.mode == self.GUIDED
        east, north, _ = self._target[1] if obeys else (0.0, 0.0, 0.0)
        self._speed += np.clip(math.hypot(east, north) - self._speed, -STEP, STEP)
        turn = math.remainder(math.atan2(north, east) - self._heading, math.tau)
        most = self._speed / 1.0 * STEP if east or north else 0.0  # a turning circle of 1 m
        self._heading += np.clip(turn, -most, most)
        self.velocity = self._speed * np.array((np.cos(self._heading), np.sin(self._heading), 0))


class Bench:
    """One of the real nodes, in this process, and an operator who meets it over DDS."""

    def __init__(self, folder):
        self.mavlink = pytest.importorskip("pymavlink.dialects.v20.ardupilotmega")
        self.folder, self.node, self.vehicle = folder, None, None
        self.time, self.status = 1000.0, ""
        self.each_report = []  # called five times a second
        self._publishers = {}

    def add(self, kind, **options):
        self.vehicle = {"copter": Copter, "rover": Rover}[kind](self.mavlink, **options)
        return self.vehicle

    def launch(self, node_type, mission=None, **parameters):
        path = self.folder / "mission.yaml"
        keys = MISSION | (mission or {})
        path.write_text(json.dumps({key: value for key, value in keys.items() if value}))
        defaults = {"mission": str(path), "use_sim_time": True, "connection": self.vehicle.address}
        arguments = ["--ros-args", "-r", "/clock:=bench_clock", "-r", "__ns:=/ardupilot"]
        for name, value in (defaults | parameters).items():
            arguments += ["-p", f"{name}:={json.dumps(value)}"]
        rclpy.init(args=arguments)
        self.node = node_type()
        self._executor = SingleThreadedExecutor()
        self._executor.add_node(self.node)
        self._diagnostics = self.listen(DiagnosticArray, "/diagnostics")
        time.sleep(0.05)  # for the connection to open
        self.run(4.0)

    def listen(self, kind, topic):
        """Return a function that gives a topic's latest message."""
        subscription = self.node.create_subscription(
            kind, topic, lambda _: None, input_qos(), callback_group=Unattended()
        )
        latest = [None]

        def take():
            with subscription.handle:
                while taken := subscription.handle.take_message(kind, False):
                    latest[0] = taken[0]
            return latest[0]

        return take

    def publish(self, topic, message):
        if topic not in self._publishers:
            self._publishers[topic] = self.node.create_publisher(
                type(message), topic, ORDERS_QOS, callback_group=Unattended()
            )
        self._publishers[topic].publish(message)

    def start(self):
        client = self.node.create_client(Trigger, "~/start")
        assert client.wait_for_service(10)
        call = client.call_async(Trigger.Request())
        self._executor.spin_until_future_complete(call, 10)
        self.node.destroy_client(client)
        return call.result()

    def run(self, seconds):
        for _ in range(round(seconds / STEP)):
            self.time = round(self.time + STEP, 2)
            self.publish("/clock", Clock(clock=to_stamp(self.time)))
            self.vehicle.step()
            if round(self.time / STEP) % 4 == 0:
                for report in self.each_report:
                    report()
            with suppress(rclpy.executors.TimeoutException):
                while True:
                    self._executor.wait_for_ready_callbacks(timeout_sec=0.0)[0]()
        if report := self._diagnostics():
            self.status = report.status[0].message

    def until(self, condition, limit=60.0):
        """Run until a function returns true, or until the status has some words in it."""
        end = self.time + limit
        while not (condition() if callable(condition) else condition in self.status):
            assert self.time < end, f"still {self.status!r}"
            self.run(0.2)

    def close(self):
        if self.node:
            self.node.destroy_node()
        self.vehicle.close()
        rclpy.try_shutdown()


@pytest.fixture
def bench(tmp_path):
    bench = Bench(tmp_path)
    yield bench
    bench.close()
