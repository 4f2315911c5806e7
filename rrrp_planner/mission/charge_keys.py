"""The ``charge_curve`` key, for the mission and for one UAV."""

from __future__ import annotations

from itertools import pairwise

from rrrp_planner.mission.entry import Block, Entry
from rrrp_planner.mission.planner_block import DAY
from rrrp_planner.mission.spec import Mission
from rrrp_planner.model.charger import ChargeCurve

_CURVE = "two or more [charge, seconds] pairs, as in [[0, 0], [0.8, 1500], [1, 2700]]"
_MOST_POINTS = 1000


def read_curve(entry: Entry) -> ChargeCurve:
    """Return a curve whose charges and times both rise."""
    items = entry.items(_CURVE, 2, _MOST_POINTS)
    pairs = (item.items("a pair [charge, seconds], as in [0.8, 1500]", 2, 2) for item in items)
    curve = tuple(
        (charge.fraction(zero=True, one=True), seconds.number(0, 10 * DAY, "s"))
        for charge, seconds in pairs
    )
    for item, (before, after) in zip(items[1:], pairwise(curve), strict=True):
        if after[0] <= before[0] or after[1] <= before[1]:
            raise item.error(
                f"the curve does not rise: [{after[0]:g}, {after[1]:g}] follows [{before[0]:g}, "
                f"{before[1]:g}]. Give each pair a higher charge and a later time than the last."
            )
    return curve


def check_charging(mission: Mission, top: Block, uav_blocks: list[Block]) -> None:
    """Refuse a curve that contradicts the mission's other keys."""
    for uav, block in zip(mission.uavs, uav_blocks, strict=True):
        if uav.charge_curve is None:
            continue
        entry = (block if "charge_curve" in block else top)["charge_curve"]
        if uav.charge_curve[-1][0] <= uav.reserve:
            raise entry.error(
                f"the curve ends at a charge of {uav.charge_curve[-1][0]:g}, which is not above "
                f"{uav.name}'s reserve of {uav.reserve:g}. Extend the curve or lower reserve."
            )
        if mission.planner.formulation == "paper":
            raise entry.error(
                "a charge_curve has no meaning under 'formulation: paper', in which every "
                "recharge takes the same time. Give recharge_time instead, or remove formulation."
            )
    every_uav_has_one = all(uav.charge_curve for uav in mission.uavs)
    if "recharge_time" in top and every_uav_has_one:
        raise top["recharge_time"].error(
            "charge_curve replaces recharge_time, and every UAV here has a charge_curve. Keep "
            "recharge_time for a battery swap, or charge_curve for contact charging, not both."
        )
