"""KML paths, polygons, tracks and pins."""

from __future__ import annotations

from collections.abc import Iterator
from xml.etree.ElementTree import Element

from rrrp_planner.mission.errors import MissionError, within
from rrrp_planner.mission.number_text import parse_number
from rrrp_planner.mission.routes.remarks import (
    BESIDE_LINES,
    Remark,
    on_terrain,
    unread,
)
from rrrp_planner.mission.routes.route import (
    Place,
    Route,
    RouteFile,
    check_count,
    line_of,
)
from rrrp_planner.mission.text import fold

LINES = ("linestring", "linearring", "polygon", "track", "multitrack")


def read_kml(root: Element) -> RouteFile:
    """Return a document's lines; if it has none, its pins in order."""
    remarks = _survey(root) + unread("data", _extended_data(root))
    routes = []
    for number, (geometry, name) in enumerate(find(root, LINES, ""), 1):
        with within(f"route {number}"):
            routes.append(Route(_places(geometry, remarks), name))
    pins = [pin for pin, _ in find(root, ("point",), "")]
    if not routes:
        routes = [Route([place for pin in pins for place in _places(pin, remarks)])]
    elif pins:
        remarks.append(Remark("its pins", BESIDE_LINES))
    return RouteFile(routes, remarks=remarks)


def _survey(root: Element) -> list[Remark]:
    """Refuse a document that is too large, and remark on what it only links to."""
    tuples = (len(_tuples(element.text or "")) for element in root.iter("coordinates"))
    check_count(sum(tuples) + sum(1 for _ in root.iter("coord")))
    return links_in(root)


def links_in(root: Element) -> list[Remark]:
    """Return a remark for each link to another document."""
    problem = "a link to another document is not followed. Save what it shows into the file."
    return [Remark("NetworkLink", problem) for _ in root.iter("networklink")]


def _extended_data(root: Element) -> Iterator[str]:
    for data in root.iter("extendeddata"):
        for part in data.iter():
            if part.tag not in ("extendeddata", "schemadata", "value", "displayname"):
                yield part.get("name", part.tag)


def find(element: Element, tags: tuple[str, ...], name: str) -> Iterator[tuple[Element, str]]:
    """Yield the outermost elements with these tags, each with its placemark's name."""
    if element.tag in tags:
        yield element, name
        return
    if element.tag == "placemark":
        name = element.findtext("name", "").strip()
    for child in element:
        yield from find(child, tags, name)


def _tuples(text: str) -> list[str]:
    """Spaces part the tuples, yet people also type them beside the commas inside one."""
    return " ".join(text.split()).replace(" ,", ",").replace(", ", ",").split()


def positions_of(geometry: Element) -> list[list[str]]:
    """Return the numbers, as text, of each point of a line or of a polygon's outline."""
    if geometry.tag.endswith("track"):
        positions = [coord.text.split() for coord in geometry.iter("coord") if coord.text]
    else:
        outline = "outerboundaryis//" if geometry.tag == "polygon" else ""
        text = geometry.findtext(f"{outline}coordinates", "")
        positions = [position.strip(",").split(",") for position in _tuples(text)]
    if any(len(position) > 3 for position in positions):
        raise MissionError(
            "a point has more than three numbers. Write each as longitude,latitude,height with "
            "decimal points, and put spaces between points."
        )
    return positions


def _places(geometry: Element, remarks: list[Remark]) -> list[Place]:
    positions = positions_of(geometry)
    mode = fold(geometry.findtext(".//altitudemode", ""))
    if mode == "absolute" or mode.startswith("relative"):
        remarks += [on_terrain("relativeToGround")] * (mode != "absolute")
        return line_of(positions, mode == "absolute", remarks)
    if any(parse_number(height) for position in positions for height in position[2:]):
        problem = (
            "the heights are not read, because KML then clamps a line to the ground. Set "
            "altitudeMode to absolute or relativeToGround, or add 'height' beside 'file'."
        )
        remarks.append(Remark("no altitudeMode", problem, about_heights=True))
    return line_of(position[:2] for position in positions)  # clamped to the ground
