import cmath
import math

import pytest

from rrrp_planner.mission import mission_from_dict
from rrrp_planner.msg import UgvOrders
from rrrp_planner.planning.plan import Drive
from rrrp_planner.ros.gazebo_driver.charging import ChargerSwitch
from rrrp_planner.ros.gazebo_driver.steering import Pose, Tick, UavSteering
from rrrp_planner.ros.messages import ORDERS_QOS, drive_to_message, drive_topic
from rrrp_planner.sim.rover import Rover

UAV = {"name": "uav1", "speed": 10, "battery_wh": 8, "tour": [[0, 60, 12], [80, 60, 12]]}
UGV = {"name": "ugv1", "speed": 2, "patrol": "back_and_forth", "tour": [[0, 0], [-20, 0], [40, 20]]}
CURVE = [[0, 0], [0.6, 10], [0.9, 25]]


@pytest.mark.parametrize(("source", "full"), [("gazebo", 1.0), ("ros", 0.9)])
def test_a_uav_recharges_on_its_own_pad_of_a_moving_ugv(gazebo, source, full):
    uav = UAV | {"source": source, "start_charge": 0.45}
    ugv = UGV | {"source": source, "pads": 2, "pad_offsets": [[1, 2], [1, -2]]}
    world = gazebo(uavs=[uav], ugvs=[ugv], charge_curve=CURVE, recharge_time=None)
    uav, ugv = world.models.values()
    battery, places, charges = uav.battery, [], []

    def has_recharged():
        charges.append(battery.amp_hours / battery.capacity / full)
        if not battery.draining:
            x, y, z = uav.position - ugv.position
            place = complex(x, y) * cmath.rect(1, -ugv.yaw)
            places.append((place.real, abs(place.imag), z))
        return places and uav.position[2] > 5

    world.fly(has_recharged)
    assert 0.15 < min(charges) < 0.45 < 0.6 < max(charges) < 0.96
    assert max(math.dist(place, (1, 2, 0.5)) for place in places[:-2]) < 1.0
    assert places[len(places) // 2][2] == pytest.approx(0.5, abs=0.05)
    assert battery.draining and not battery.charging


def test_a_recalled_uav_stays_down_with_its_load_off(gazebo, rig):
    ugv = {"name": "charger", "tour": [[0, -1500]]}
    world = gazebo(uavs=[UAV | {"battery_wh": 80}], ugvs=[ugv], landing_sites=[[30, 50, 2]])
    uav = world.models["uav1"]
    world.fly(lambda: rig.plans)
    assert rig.trigger("recall").success
    world.fly(lambda: not uav.battery.draining)
    assert uav.position[2] < 3
    amp_hours = uav.battery.amp_hours
    world.fly_for(30)
    assert uav.position == pytest.approx([30, 50, 2], abs=0.1)
    assert uav.battery.amp_hours == amp_hours


def test_a_ugv_on_call_drives_as_it_is_told_and_faces_ahead(gazebo, rig):
    ugv = UGV | {"patrol": "on_call", "speed": 5, "tour": [[0, 0], [0, -20], [-300, -20]]}
    world = gazebo(uavs=[UAV], ugvs=[ugv], with_planner=False)
    ugv, path = world.models["ugv1"], ((0.0, 0.0, 0.0), (0.0, -20.0, 0.0), (-50.0, -20.0, 0.0))
    idle = ugv.twist
    world.fly(lambda: ugv.twist is not idle)
    world.fly_for(2)
    assert ugv.position == pytest.approx(path[0])
    now = rig.world.time
    drive = Drive(ugv="ugv1", issued_at=now, path=path, times=(now, now + 4, now + 14))
    orders = rig.node.create_publisher(UgvOrders, drive_topic("ugv1"), ORDERS_QOS)
    orders.publish(drive_to_message(drive))
    world.fly(lambda: ugv.position[0] < -30)
    assert (ugv.twist.linear.x, ugv.twist.linear.y) == pytest.approx((5, 0), abs=1)
    world.fly_for(8)
    assert (*ugv.position, math.cos(ugv.yaw)) == pytest.approx((*path[2], -1), abs=0.3)


def mission_with(**keys):
    return mission_from_dict({"version": 1, "uavs": [UAV], "ugvs": [UGV], **keys})


@pytest.mark.parametrize(
    ("keys", "rate", "expected"),
    [
        ({"charge_curve": CURVE}, 0.06, {5: 0.6, 15: 0.8, 40: 0.9}),
        ({"recharge_time": 20}, 0.05, {10: 0.65, 20: 1.0}),
    ],
)
def test_a_charger_of_one_rate_follows_a_curve_or_a_swap(keys, rate, expected):
    mission = mission_with(ugvs=[UGV | {"battery_wh": 100}], **keys)
    switch, host, charges = ChargerSwitch(mission, mission.uavs[0]), Rover(mission.ugvs[0]), [0.3]
    assert not switch.is_on(-1.0, 0.3, None)
    for step in range(400):
        charges.append(charges[-1] + 0.1 * rate * switch.is_on(0.1 * step, charges[-1], host))
    assert {time: charges[10 * time] for time in expected} == pytest.approx(expected, abs=0.01)
    assert 100 * (1 - host.charge) == pytest.approx(8 * (charges[-1] - 0.3), rel=0.02)
    host.spend(100)
    assert not switch.is_on(40.0, 0.3, host)


def test_a_uav_whose_battery_is_empty_comes_down():
    mission = mission_with()
    steering = UavSteering(mission, mission.uavs[0])
    velocity = steering.steer(Tick(0.0, 0.1, 0.5), Pose((0.0, 60.0, 12.0), 0.0), 0.0, {})
    assert list(velocity) == pytest.approx([0, 0, -1.5])
