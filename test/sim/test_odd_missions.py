"""Any mission that the loader accepts can be planned and flown, however odd."""

import math

import numpy as np
import pytest

from rrrp_planner.mission import mission_from_dict
from rrrp_planner.sim.run import fly, report_period


def odd_mission(rng):
    def pick(*values):
        return values[rng.integers(len(values))]

    def tour(points):
        scale = pick(3, 100, 1500, 20_000)
        corners = (rng.uniform(-1, 1, (points, 3)) * [scale, scale, pick(0, 200)]).tolist()
        x, y, z = corners[0]
        return corners + pick([], [corners[-1]], [[x, y, z + 50]] * (points > 1))

    def vehicles(kind, count, least_points, **choices):
        choices |= {"patrol": ("loop", "back_and_forth"), "speed": (0.5, 4.5, 10, 30)}
        return [
            {"name": f"{kind}{n}", "tour": tour(pick(least_points, 3, 30))}
            | {key: pick(*values) for key, values in choices.items()}
            for n in range(count)
        ]

    horizon = pick(5, 300, 2500, 80_000)
    measured = {"cruise_power": 130, "hover_power": pick(20, 200), "power_sd": pick(0, 60)}
    return mission_from_dict(
        {
            "uavs": vehicles("uav", pick(1, 3), 2, battery_wh=(1, 20, 80, 5000), reserve=(0, 0.9)),
            "ugvs": vehicles("ugv", pick(1, 4), 1, pads=(1, 5), stops_to_charge=(False, True)),
            "recharge_time": pick(1, 100, 3000),
            "landing_time": pick(0, 0, 30),
            "energy": pick({}, measured) | {"redraw": pick("leg", "sortie")},
            "planner": {
                "horizon": horizon,
                "replan_period": min(horizon, 120),
                "risk_tolerance": pick(1e-9, 0.01, 0.99),
            },
        }
    )


@pytest.mark.filterwarnings("error::RuntimeWarning")
@pytest.mark.parametrize("seed", range(12))
def test_plans_are_finite_and_share_no_pad(seed):
    mission, plans = odd_mission(np.random.default_rng(seed)), []
    policy = ("lookahead", "paper", "lookahead", "greedy-50")[seed % 4]
    duration = 40 * report_period(mission)
    outcome = fly(mission, policy, duration, watch=lambda world, planner, plan: plans.append(plan))
    assert (outcome.double_bookings, outcome.skipped_nodes) == (0, 0)
    for orders in (a for plan in plans if plan for a in plan.assignments.values()):
        assert 0 <= orders.success_probability <= 1
        times = (orders.depart_time, orders.release_time, orders.valid_until, orders.detour_time)
        assert math.isfinite(sum([*times, *orders.rendezvous_position, *orders.release_position]))
    assert plans[0] is not None
