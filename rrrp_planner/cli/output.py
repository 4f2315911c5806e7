"""Printing, for a person or for a program."""

from __future__ import annotations

import json
from collections.abc import Sequence
from typing import TYPE_CHECKING, Any

if TYPE_CHECKING:
    from rrrp_planner.sim.study import Estimate, Summary


def print_json(value: object) -> None:
    """Print strict JSON."""
    print(json.dumps(value, indent=2, allow_nan=False))


def print_table(rows: Sequence[Sequence[object]]) -> None:
    """Print rows in aligned columns."""
    widths = [max(len(str(cell)) for cell in column) for column in zip(*rows, strict=True)]
    for row in rows:
        cells = (str(cell).ljust(width) for cell, width in zip(row, widths, strict=True))
        print("  ".join(cells).rstrip())


def with_interval(estimate: Estimate, form: str) -> str:
    """Return an estimate and its 95 % interval as text."""
    value, low, high = estimate.value, estimate.low, estimate.high
    if value is None:
        return "unknown" if low is None else f"over {low:{form}}"
    if low is None or high is None:
        return f"{value:{form}}"
    return f"{value:{form}} ({low:{form}} to {high:{form}})"


def metrics(summary: Summary) -> dict[str, str]:
    """Return the main metrics as text, by heading."""
    return {
        "failed runs": f"{summary.failures} of {summary.runs}",
        "time to failure (s)": with_interval(summary.mean_time_to_failure, ",.0f"),
        "failures per horizon": with_interval(summary.failures_per_horizon, ".4f"),
        "overhead": with_interval(summary.overhead, ".1%"),
        "nodes visited": with_interval(summary.nodes_visited, ",.0f"),
        "rendezvous per horizon": with_interval(summary.rendezvous_per_horizon, ".2f"),
    }


def fleet_metrics(summary: Summary) -> dict[str, str]:
    """Return how the work and the pads were shared, and how safely, as text by heading."""
    closest, lowest = summary.closest_approach, summary.lowest_ugv_charge
    shares = summary.time_on_task_by_uav
    return {
        "time on task": with_interval(summary.time_on_task, ".1%"),
        "least for a UAV": f"{min(shares.values()):.1%}",
        "legs flown": with_interval(summary.legs_flown, ".1%"),
        "longest wait of a node (s)": f"{summary.longest_node_wait:,.0f}",
        "pads busy": with_interval(summary.pad_use, ".1%"),
        "closest at a pad (m)": "-" if closest is None else f"{closest:,.1f}",
        "in zones (s)": f"{summary.zone_time:,.1f}",
        "lowest UGV charge": "-" if lowest is None else f"{lowest:.0%}",
    }


def work_by_uav(summary: Summary) -> list[list[str]]:
    """Return a table of how each UAV's tour was served."""
    rows = [["UAV", "time on task", "one pass (s)", "longest wait of a node (s)", "of a leg (s)"]]
    for name, share in summary.time_on_task_by_uav.items():
        nodes, legs = summary.node_waits[name], summary.leg_waits[name]
        node = f"{max(nodes):,.0f} at node {nodes.index(max(nodes))}"
        leg = f"{max(legs):,.0f} from node {legs.index(max(legs))}"
        rows.append([name, f"{share:.1%}", _seconds(summary.pass_time_by_uav[name]), node, leg])
    return rows


def _seconds(seconds: float | None) -> str:
    return "never" if seconds is None else f"{seconds:,.0f}"


def audits(summary: Summary) -> dict[str, str]:
    """Return the counts that are not 0, as text by heading."""
    counts = {
        "rests at a site": summary.rests,
        "set down to free a pad": summary.set_downs,
        "take-offs with no planner": summary.take_offs_after_death,
        "double bookings": summary.double_bookings,
        "skipped nodes": summary.skipped_nodes,
        "runs in which work stopped": summary.stopped_runs,
        **{f"runs with {kind}": runs for kind, runs in summary.broken_promises.items()},
    }
    return {heading: f"{count:,}" for heading, count in counts.items() if count}


def summary_json(summary: Summary) -> dict[str, Any]:
    """Return the metrics as plain numbers, with their intervals apart."""
    result: dict[str, Any] = dict(vars(summary))
    estimates = {key: value for key, value in result.items() if hasattr(value, "low")}
    result |= {key: estimate.value for key, estimate in estimates.items()}
    return result | {"intervals": {key: [e.low, e.high] for key, e in estimates.items()}}
