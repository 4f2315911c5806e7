"""Finds the UGVs near a place, in a time that does not grow with the fleet."""

from __future__ import annotations

from collections import defaultdict
from collections.abc import Sequence
from itertools import product

from rrrp_planner.tracking.ugv.track import UgvTrack

_CELL = 200.0  # metres: more than the worst noise, and the drive between two reports


class UgvGrid:
    """The UGVs in the mission's order, and by the square of the map that each is in."""

    def __init__(self, tracks: Sequence[UgvTrack]) -> None:
        self.tracks = tracks
        self._cells: defaultdict[tuple[float, float], set[int]] = defaultdict(set)
        self._cell_of = [(0.0, 0.0)] * len(tracks)
        self._cells[0.0, 0.0] = set(range(len(tracks)))
        for track in tracks:
            self.update(track)

    def update(self, track: UgvTrack) -> None:
        """Note where a UGV is now."""
        place, before = track.fix.place, self._cell_of[track.index]
        if (cell := (place.real // _CELL, place.imag // _CELL)) != before:
            self._cells[before].remove(track.index)
            self._cells[cell].add(track.index)
            self._cell_of[track.index] = cell

    def near(self, place: complex) -> list[UgvTrack]:
        """Return the UGVs within a square's width of a place, and some more."""
        east, north = place.real // _CELL, place.imag // _CELL
        cells = product((east - 1, east, east + 1), (north - 1, north, north + 1))
        return [self.tracks[n] for n in sorted(n for c in cells for n in self._cells.get(c, ()))]
