import numpy as np
import pytest

from rrrp_planner.model.charger import CurveCharger, SwapCharger

CURVE = CurveCharger(((0.2, 100.0), (0.8, 1300.0), (1.0, 2300.0)))


@pytest.mark.parametrize(
    ("start", "end", "seconds"),
    [(0.5, 0.8, 600), (0.7, 0.9, 200 + 500), (0.1, 0.3, 400), (0.9, 0.6, 0)],
)
def test_a_curve_is_straight_between_its_points_and_below_them(start, end, seconds):
    assert CURVE.seconds(start, end) == pytest.approx(seconds)
    assert CURVE.charge_after(start, seconds) == pytest.approx(max(start, end))


def test_charging_stops_at_the_top_of_the_curve():
    assert CurveCharger(((0.0, 0.0), (0.9, 900.0))).charge_after(0.5, 5000) == pytest.approx(0.9)


def test_a_swap_takes_one_time_from_any_charge():
    swap = SwapCharger(100.0)
    assert swap.seconds(np.array([0.1, 0.95]), 1.0).tolist() == [100, 100]
    assert swap.charge_after(0.1, 100) == 1.0
