"""The values that planning rests on. Times are in seconds."""

from __future__ import annotations

from dataclasses import dataclass, fields

AUTOPILOT_FLOOR = 0.07  # the charge at which autopilots take over
CHARGING_EFFICIENCY = 0.85  # of what leaves a UGV's battery, this reaches the UAV's
GAUGE_SLACK = 0.02  # a coarse gauge may never show the last of a charge
LATENCY = 1.5  # for orders to reach a UAV and take effect
TOLERANCE = 5.0  # off its planned time, a vehicle still counts as on time
TAKE_OFF_WINDOW = 30.0  # leave to take off lapses after this, so a dead planner starts no sortie


@dataclass(frozen=True, kw_only=True)
class PlanningParams:
    """What a study may vary. docs/results.md says what each mechanism earns.

    Attributes
    ----------
    look_ahead
        How many batteries of tour the cost-to-go covers. With 0 it is a flat price for charge.
    mishap_cost
        The cost, in typical recharges, of a detour with too little charge to spare for a mishap:
        a wait for its pad, a landing beside it, and a hop onto it.
    change_cost
        What a new rendezvous must gain to replace a published one, in whole recharges.
    pad_price
        The seconds of delay to others that a second on a pad causes, for each unit of load above
        that at which queues form. A pad that is left idle before a booking costs half of that.
    leeway
        By how much a landing or a take-off may overrun before the next choice is tried.
    retry_after
        How long a UAV that has failed at a step twice is left out. It doubles each time.
    reprice_after
        The share of the time until its next step, for which a booking stands if there is no news.
    most_departures, most_ugvs
        How many nodes to try leaving from, and how many of the nearest UGVs from each.
    """

    look_ahead: int = 3
    mishap_cost: float = 0.5
    change_cost: float = 0.15
    pad_price: float = 2.5
    leeway: float = 20.0
    retry_after: float = 60.0
    reprice_after: float = 0.5
    most_departures: int = 48
    most_ugvs: int = 5

    def __post_init__(self) -> None:
        for field in fields(self):
            least = 1 if field.name.startswith("most_") else 0
            if not (value := getattr(self, field.name)) >= least:
                raise ValueError(f"{field.name} is {value!r}; give a number of {least} or more")
