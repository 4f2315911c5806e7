"""What whole flights have shown of a gauge."""

from __future__ import annotations

from dataclasses import dataclass, replace

from rrrp_planner.tracking.energy.shape import FIRST_SAG, Shape

_TELLING_FLIGHT = 0.35  # modelled charge; a shorter flight says little about the gauge
_CREDIT = 0.04  # the most by which one flight can confirm a slower drain
_FORGIVEN = 0.01  # of a fast drain that a knee has shown, with each flight that shows none
_AFTER_PLATEAU, _AFTER_KNEE = 2, 10  # straight flights that it then takes to be trusted again


@dataclass(frozen=True)
class GaugeHistory:
    """Good news is taken in small steps, so that a knee is met while there is a reserve."""

    confirmed: float = 1.0  # the least drain that may be planned on without watts
    usual: float = 1.0  # the drain of earlier flights, for when the reading cannot tell
    watt_scale: float = 1.0  # the same, over the measured watts
    sag: float = FIRST_SAG
    probation: int = 0

    @property
    def bent(self) -> bool:
        """Whether the reading has shown a plateau or a knee, so that its slope says nothing."""
        return self.probation > 0

    def factor(self, measured: bool) -> float:
        """Return what a count should take for each unit of measured, or of modelled, charge."""
        if measured:
            return self.watt_scale if self.bent else 1.0
        return max(self.confirmed, self.usual) if self.bent else self.confirmed

    def with_plateau(self) -> GaugeHistory:
        """Return the record once a plateau has been seen."""
        return replace(self, probation=max(self.probation, _AFTER_PLATEAU))

    def after_flight(self, shape: Shape, end: float, noise: float, measured: float) -> GaugeHistory:
        """Return the record after a flight that ended on this reading.

        ``measured`` is the charge that watts say it took, or 0.
        """
        if shape.flown < _TELLING_FLIGHT:
            return self
        fall, straight = shape.start - end, shape.straight(end, noise)
        slope, scale = fall / shape.flown, fall / measured if measured else 1.0
        probation = max(0, self.probation - straight)
        if shape.plateau:
            probation = max(probation, _AFTER_PLATEAU)
        if shape.ends_on_knee(end, noise):
            probation = _AFTER_KNEE
        if self.bent:
            slope_kept, scale_kept = self.usual - _FORGIVEN, self.watt_scale - _FORGIVEN
        else:
            slope_kept = scale_kept = 0.0
        confirmed = max(slope, self.confirmed - _CREDIT) if straight else 1.0
        return GaugeHistory(
            confirmed=min(1.0, confirmed),
            usual=max(slope, slope_kept),
            watt_scale=max(1.0, scale, scale_kept),
            sag=shape.sag,
            probation=probation,
        )
