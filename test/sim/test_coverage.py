"""The legs that are really flown, and the work that is counted for them."""

import pytest

from rrrp_planner.model.tour import Tour
from rrrp_planner.sim.task import Task

SQUARE = Tour([(0, 0, 30), (1000, 0, 30), (1000, 1000, 30), (0, 1000, 30)])


def task_after(bench, cover, way):
    """Fly through (east, north) at 10 m/s. A number is the visit that the Follower turns to."""
    mission = bench(uav={"tour": SQUARE, "cover": cover}).mission
    here, time = SQUARE.points[0], 0.0
    task = Task(mission.uavs[0], mission, here, time)
    for step in way:
        if isinstance(step, int):
            task.move_on_to(step, here, time)
        else:
            seconds = abs(complex(*step) - complex(*here[:2])) / 10
            time += seconds
            task.note_flight(here, (*step, 30), time, seconds)
            here = (*step, 30)
    return task, task.seconds(here), time


@pytest.mark.parametrize(("cover", "seconds"), [("nodes", 300), ("legs", 200)])
def test_a_leg_that_a_detour_replaces_is_not_flown(bench, cover, seconds):
    way = [(1000, 0), 2, (1500, 500), (1000, 1000), 3, (0, 1000), 4]
    task, worked, time = task_after(bench, cover, way)
    assert (task.metres, worked) == (pytest.approx((2000, 3000)), pytest.approx(seconds))
    assert task.leg_waits.at(time) == pytest.approx([time - 100, time, time, time])


@pytest.mark.parametrize(("rejoins", "flown"), [(300, 1000), (402, 1000), (600, 800)])
def test_only_new_metres_count_for_a_leg_that_is_flown_in_parts(bench, rejoins, flown):
    way = [(400, 0), (500, -300), (rejoins, 0), (998, 0), 2]
    task, worked, _ = task_after(bench, "legs", way)
    assert (task.metres, worked) == (pytest.approx((flown, 1000)), pytest.approx(flown / 10))


def test_nearing_a_node_is_no_work_when_every_metre_counts(bench):
    assert task_after(bench, "legs", [(900, 50)])[1] == 0
