"""A picture of an energy fit."""

from __future__ import annotations

import warnings
from pathlib import Path

import numpy as np
from matplotlib.axes import Axes
from matplotlib.figure import Figure

from rrrp_planner.mission.logs.fit import Z_90, EnergyFit

_MOST_LABELS = 40
_HOVER_LABELS = {"hover": "hover", "slow_flight": "slow flight", "assumed": "hover, assumed"}


def draw_fit(fit: EnergyFit, path: Path) -> None:
    """Save each flight's power and energy against the model, and any power curve."""
    panels = [_draw_powers, _draw_energies, *[_draw_curve] * bool(fit.energy.power_curve)]
    widths = (3, 2, 2)[: len(panels)]
    figure = Figure(figsize=(2.2 * sum(widths), 5), constrained_layout=True)
    every_axes = figure.subplots(1, len(panels), gridspec_kw={"width_ratios": widths})
    for draw, axes in zip(panels, every_axes, strict=True):
        draw(fit, axes)
    with warnings.catch_warnings():
        warnings.filterwarnings("ignore", "Glyph|Matplotlib currently")  # a name in another script
        figure.savefig(path, dpi=110)


def _draw_powers(fit: EnergyFit, axes: Axes) -> None:
    energy, flights = fit.energy, fit.flights
    margin = Z_90 * energy.power_sd
    cruise = [flight.cruise if flight.cruises else flight.cruise[:0] for flight in flights]
    hover = [flight.hover if fit.hover_from == "hover" else flight.slow for flight in flights]
    up, down = (
        [np.concatenate([[], *(part.power for part in flight.going(way))]) for flight in flights]
        for way in (1, -1)
    )
    for label, level, style, parts, has_interval in (
        ("cruise", energy.cruise_power, "oC0", cruise, True),
        (_HOVER_LABELS[fit.hover_from], energy.hover_power, "sC1", hover, True),
        ("climb", energy.climb_power, "^C2", up, False),
        ("descent", energy.descent_power, "vC4", down, False),
    ):
        if level is None:
            continue
        means = [part.mean() if len(part) else np.nan for part in parts]
        (marks,) = axes.plot(means, style, label=f"{label}: {level:.4g} W")
        axes.axhline(level, color=marks.get_color(), linewidth=1.2)
        for edge in (level - margin, level + margin) if has_interval else ():
            axes.axhline(edge, color=marks.get_color(), linestyle=":", linewidth=1.2)
    if len(flights) <= _MOST_LABELS:
        names = [_as_text(Path(flight.name).name[-28:]) for flight in flights]
        axes.set_xticks(range(len(flights)))
        axes.set_xticklabels(names, rotation=45, ha="right", fontsize=8)
    axes.set(title="Power in each flight (dotted: 90 % interval)", ylabel="mean power (W)")
    low, high = axes.get_ylim()
    axes.set_ylim(low, high + 0.17 * (high - low))  # the legend must hide no flight
    axes.legend(loc="upper center", ncol=2, frameon=False)


def _draw_energies(fit: EnergyFit, axes: Axes) -> None:
    used = [flight for flight in fit.flights if flight.seconds]
    predicted = np.array([flight.predicted_joules(fit.energy) for flight in used]) / 3600
    logged = np.array([flight.joules for flight in used]) / 3600
    reach = np.array([Z_90 * fit.energy.power_sd * flight.seconds for flight in used]) / 3600
    axes.errorbar(logged, predicted, reach, fmt="o", color="C0", elinewidth=1, capsize=2)
    axes.axline((logged[0], logged[0]), slope=1, color="grey", linewidth=1)
    axes.set(title="Energy of each flight", xlabel="logged (Wh)", ylabel="model (Wh)")


def _draw_curve(fit: EnergyFit, axes: Axes) -> None:
    parts = [part for flight in fit.flights for part in flight.steady.values()]
    speeds, watts = [part.speed for part in parts], [part.power.mean() for part in parts]
    axes.plot(speeds, watts, "oC0", alpha=0.5, label="one flight")
    axes.plot(*zip(*fit.energy.power_curve, strict=True), "-Dk", label="power_curve")
    axes.set(title="Steady, level flight", xlabel="ground speed (m/s)", ylabel="mean power (W)")
    axes.legend(frameon=False)


def _as_text(name: str) -> str:
    """Keep a file's name from being read as mathematics, or from breaking the font."""
    return "".join(c if c.isprintable() else "?" for c in name).replace("$", r"\$")
