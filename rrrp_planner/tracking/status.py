"""What is believed of a vehicle, in the form that people are shown."""

from __future__ import annotations

from rrrp_planner.tracking.energy import EnergyTracker
from rrrp_planner.tracking.state import VehicleStatus
from rrrp_planner.tracking.uav_track import UavTrack
from rrrp_planner.tracking.ugv_track import UgvTrack


def status_of(
    track: UavTrack | UgvTrack, energy: EnergyTracker, dropped: int, now: float
) -> VehicleStatus:
    """Return a vehicle's status, as of its last reports."""
    fix, patrol = track.fix, track.patrol
    phase = charge = drain = None
    if isinstance(track, UgvTrack):
        visit, charge = patrol.next_visit, energy.ugv_charge(track.index)
    else:
        visit, phase = track.next_visit, track.phases.phase if fix.heard else None
        if (read_at := energy.read_at(track.name)) is not None:
            charge = min(max(energy.battery(track.name, read_at).charge, 0.0), 1.0)
            drain = energy.drain(track.name)
    return VehicleStatus(
        health=track.health(now),
        position=fix.position if fix.heard else None,
        progress=track.progress if fix.heard else None,
        next_node=track.tour.node(visit) if fix.heard else None,
        speed=0.0 if patrol.stopped_for else patrol.pace.speed,
        dropped=dropped,
        phase=phase,
        charge=charge,
        drain=drain,
        age=max(0.0, now - fix.time) if fix.heard else None,
        faults=energy.explain(track.name),
    )
