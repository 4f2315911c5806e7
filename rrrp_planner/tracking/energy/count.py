"""The charge by dead reckoning: what there was at take-off, less the energy used since."""

from __future__ import annotations

from dataclasses import dataclass

from rrrp_planner.tracking.energy.meter import Use
from rrrp_planner.tracking.energy.record import GaugeHistory

_WATTS_GONE = 0.03  # modelled charge used with no watts, after which they are no longer relied on


@dataclass
class Count:
    """Shares of the battery. What watts have not measured is taken from the model."""

    start: float = 1.0
    start_sd: float = 0.0
    measured: float = 0.0
    modelled: float = 0.0
    since_watts: float = 1.0

    @property
    def has_watts(self) -> bool:
        """Whether power is being measured."""
        return self.since_watts < _WATTS_GONE

    def add(self, use: Use) -> None:
        """Take off what has been used."""
        if use.measured is None:
            self.modelled += use.modelled
            self.since_watts += use.modelled
        else:
            self.measured += use.measured
            self.since_watts = 0.0

    def charge(self, record: GaugeHistory) -> float:
        """Return what is left, allowing for what earlier flights have shown."""
        modelled = record.factor(measured=False) * self.modelled
        return self.start - modelled - record.factor(measured=True) * self.measured
