"""The places that one key of a mission gives, before they are put into the mission frame."""

from __future__ import annotations

from collections.abc import Iterable, Iterator, Mapping, Sequence
from dataclasses import dataclass, field

from rrrp_planner.mission.routes.remarks import Remark, sentences
from rrrp_planner.mission.routes.route import Area, Place, Route
from rrrp_planner.mission.zone_files.feature import Feature


@dataclass(frozen=True)
class Drawing:
    """A tour, the roads, a point or some zones, and where in the mission they were given."""

    place: str
    routes: Sequence[Route]
    nodes: dict[str, Place]
    file: str = ""  # blank if the mission lists the places itself
    units_given: bool = False
    heights_given: bool = False
    is_graph: bool = False
    spacing: float = 0.0
    areas: Sequence[Area] = ()
    rally_points: Mapping[str, Place] = field(default_factory=dict)
    remarks: Sequence[Remark] = ()
    features: Sequence[Feature] = ()  # the zones of a map, which are read once the site is known

    @property
    def places(self) -> Iterator[Place]:
        """The places that the mission names it for, which leaves out the fences of a route."""
        yield from self.nodes.values()
        for route in self.routes:
            yield from route.places
        for area in () if self.routes else self.areas:
            yield from area.places
        # One corner stands for a map, as it shows whether the mission needs an origin.
        for feature in [f for f in self.features if f.bounds or not f.degrees][:1]:
            x, y = feature.bounds[:2] if feature.bounds else (0.0, 0.0)
            yield Place(x, y, degrees=feature.degrees)

    def notices(self, remarks: Iterable[Remark] | None = None) -> list[str]:
        """Return remarks on the file as sentences; by default, those of its reader."""
        remarks = self.remarks if remarks is None else remarks
        standing = (r for r in remarks if not (r.about_heights and self.heights_given))
        return sentences(self.file, standing)
