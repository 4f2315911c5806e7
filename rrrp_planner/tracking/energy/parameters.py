"""The assumptions about batteries, pads and wind that a study may want to vary."""

from __future__ import annotations

from dataclasses import dataclass, fields


@dataclass(frozen=True, kw_only=True)
class EnergyParameters:
    """Charges are shares of a battery. A doubt is a standard deviation, relative to the model."""

    model_doubt: float = 0.1  # of the modelled power, until something has checked it
    watts_doubt: float = 0.04  # of the charge that measured watts stand for
    blind_doubt: float = 0.03  # added to the drain's while the gauge is stuck
    later_doubt: float = 0.02  # the most that is left of the drain's by a later sortie
    credit: float = 0.04  # the most by which one flight can confirm a slower drain
    plateau: float = 0.7  # no true gauge falls at under this share of the least power of flight
    knee: float = 2.2  # nor ends a flight at this many times its mean slope
    stall_time: float = 75.0  # the fewest seconds with no rise after which a contact charge stalls
    pad_retry_time: float = 3600.0  # seconds after which a dead pad is given another chance
    front_interval: float = 10_000.0  # mean seconds between sudden changes of the wind
    wind_spread: float = 8.0  # m/s: the standard deviation, on each axis, of the wind after one
    drain_step: float = 0.15  # the doubt that a sudden change in a UAV's own drain adds

    def __post_init__(self) -> None:
        for field in fields(self):
            if not (value := getattr(self, field.name)) > 0:
                raise ValueError(f"{field.name} is {value!r}; give a number above 0")
