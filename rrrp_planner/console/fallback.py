"""What each vehicle will do if the planner dies now, as its standing orders have it."""

from __future__ import annotations

from collections.abc import Iterator

from rrrp_planner.console.itinerary import ground_name, steps_of
from rrrp_planner.console.snapshot import Snapshot
from rrrp_planner.console.wording import awaits_clearance, duration, pad_name
from rrrp_planner.mission import Mission, Ugv
from rrrp_planner.planning.plan import Plan, StepKind
from rrrp_planner.tracking.state import Phase

_OWN_LANDING = "lands at a site or on clear ground"


def uav_fallback(mission: Mission, name: str, snapshot: Snapshot) -> str:
    """Return what a UAV does by itself, as words that follow "it"."""
    if not (snapshot.plan and snapshot.orders(name) and snapshot.statuses[name].position):
        return "keeps to its last orders, which are not known here"
    *first, last = _deeds(mission, name, snapshot.plan, snapshot)
    return f"{', '.join(first)}, and {last}" if first else last


def ugv_fallback(ugv: Ugv, snapshot: Snapshot) -> str:
    """Return the same for a UGV. It is empty for one that the planner does not drive."""
    if not ugv.on_call:
        return ""
    drive = snapshot.plan.drives.get(ugv.name) if snapshot.plan else None
    if drive and drive.stops:
        return "makes the stops that are booked, and then stands"
    return "drives to the end of its way, and stands" if drive and drive.path[1:] else "stands"


def _deeds(mission: Mission, name: str, plan: Plan, snapshot: Snapshot) -> Iterator[str]:
    now, down = snapshot.time, snapshot.is_down(name)
    on_pad = snapshot.statuses[name].phase is Phase.CHARGING
    has_left = snapshot.statuses[name].phase in (Phase.OUTBOUND, Phase.WAITING)
    stay_ends = sorted(stay.end for stay in plan.reservations if stay.uav == name)
    ready = now  # to leave the pad
    for step in steps_of(plan.assignments[name]):
        if step.kind in (StepKind.LAND, StepKind.DOCK):
            docks = step.kind is StepKind.DOCK
            if not down:
                pad = f"on {pad_name(mission, step.ugv, step.pad)}"
                yield f"lands {pad if docks else ground_name(mission, step)}"
                on_pad = docks
            ready = stay_ends.pop(0) - mission.takeoff_time if docks and stay_ends else step.until
            down = True
            continue
        if down:
            if max(now, ready, step.take_off_after) >= step.take_off_by:
                break
            yield "takes off"
            down = False
        if step.kind is StepKind.TOUR and not has_left:
            left = f"for {duration(step.until - now)}"
            yield f"flies its tour {f'to point {step.last_node}' if step.last_node >= 0 else left}"
        elif awaits_clearance(step):
            yield "waits about a minute by its pad"
            break
    yield ("stays on the pad" if on_pad else "stays down") if down else _OWN_LANDING
