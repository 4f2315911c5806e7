"""Where UGVs will be and when they can be met, against stepping through time."""

import numpy as np
import pytest

from rrrp_planner.mission import mission_from_dict
from rrrp_planner.model.ugv_motion import Course, UgvMotion
from rrrp_planner.model.wind import Wind
from rrrp_planner.planning.scene import routes_of

ROAD = [[0, 0], {"at": [400, 0], "hold": 50}, {"at": [400, 300], "speed": 1}]
MISSION = mission_from_dict(
    {
        "uavs": [
            {
                "name": "a",
                "speed": 10,
                "max_airspeed": 14,
                "battery_wh": 80,
                "tour": [[0, 0], [9, 9]],
            }
        ],
        "ugvs": [{"name": "g", "speed": 4, "tour": ROAD}],
    }
)
UGV = np.array(0)


def motion(**course):
    return UgvMotion(routes_of(MISSION), [Course(time=0.0, **course)], 0.0)


def test_a_ugv_keeps_its_holds_and_leg_speeds():
    places = motion().place(UGV, np.array([50, 100, 149, 250, 450, 575]))
    assert places == pytest.approx([200, 400, 400, 400 + 100j, 400 + 300j, 0], abs=1e-6)
    assert motion(progress=400, held_for=40).place(UGV, 30) == pytest.approx(400 + 20j)


def test_a_stop_puts_off_all_that_follows():
    assert motion().with_stops([[(20, 80)]]).place(UGV, np.array([50, 110])) == pytest.approx(
        [80, 200]
    )


@pytest.mark.parametrize("seed", range(5))
def test_the_meeting_is_the_first_moment_at_which_the_uav_can_be_there(seed):
    rng = np.random.default_rng(seed)
    flight = MISSION.flight(MISSION.uavs[0], Wind.blowing(7, rng.uniform(0, 360)))
    origin, leave = np.array([complex(*rng.uniform(-1500, 1500, 2))]), rng.uniform(0, 500, 1)
    after = np.arange(0, 600, 0.1)
    needs = flight.landings(origin, motion().place(UGV, leave + after), 0.0).time
    met = motion().meeting_time(np.array([0]), origin, 0.0, leave, flight)
    assert met[0] == pytest.approx(after[np.argmax(needs <= after)], abs=1.5)
