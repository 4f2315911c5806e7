"""KMZ archives: a zipped KML document, or a DJI mission."""

from __future__ import annotations

import io
import zipfile
from collections.abc import Sequence
from xml.etree.ElementTree import Element

from rrrp_planner.mission import limits
from rrrp_planner.mission.errors import MissionError, show
from rrrp_planner.mission.routes import dji, kml
from rrrp_planner.mission.routes.remarks import NOT_USED, Remark, forgiving
from rrrp_planner.mission.routes.route import RouteFile
from rrrp_planner.mission.routes.xml_text import parse_xml
from rrrp_planner.mission.text import decode

MARK = b"PK\3\4"


def read_kmz(data: bytes) -> RouteFile:
    """Return DJI's waylines, which are what it flies, or else the routes of the first document."""
    waylines = _names(data, ".wpml")
    faults: list[Remark] = []
    if waylines:
        template = None
        for name in _names(data, "template.kml")[:1]:
            with forgiving(show(name), faults):
                template = _document(data, name)
        with forgiving(show(waylines[0]), faults):
            contents = dji.read_dji(_document(data, waylines[0]), template)
            return contents.remarking([*faults, *_others(waylines)])
    if faults and not _names(data, ".kml"):
        raise _fatal(faults[0])
    root, others = _first_document(data)
    return read_document(root, faults).remarking(others)


def read_document(root: Element, faults: Sequence[Remark] = ()) -> RouteFile:
    """Return the routes of a KML document. `faults` are why a better one could not be read."""
    faults = list(faults)
    if dji.is_dji(root):
        with forgiving("the DJI mission", faults):
            return dji.read_dji(root, root).remarking(faults)
    contents = kml.read_kml(root)
    if not faults:
        return contents
    if not any(route.places for route in contents.routes):
        raise _fatal(faults[0])
    problem = "the tour is only the file's outline or pins, and not what the aircraft flies."
    return contents.remarking([*faults, Remark("", problem)])


def read_zones(data: bytes) -> RouteFile:
    """Return the areas in the first document."""
    root, others = _first_document(data)
    return kml.read_zones(root).remarking(others)


def _first_document(data: bytes) -> tuple[Element, list[Remark]]:
    if not (names := _names(data, ".kml")):
        raise MissionError("this is a zip archive with no KML in it. Save a spreadsheet as CSV.")
    return _document(data, names[0]), _others(names)


def _fatal(fault: Remark) -> MissionError:
    return MissionError(f"{fault.item}: {fault.problem.removeprefix(NOT_USED)}")


def _others(names: list[str]) -> list[Remark]:
    problem = "only the archive's first document is read. Unzip it to use another."
    return [Remark(show(name), problem) for name in names[1:]]


def _names(data: bytes, ending: str) -> list[str]:
    try:
        with zipfile.ZipFile(io.BytesIO(data)) as archive:
            names = archive.namelist()
    except Exception as error:
        raise _unreadable(error) from None
    # macOS adds a hidden twin of each file.
    return [name for name in names if name.lower().endswith(ending) and "__MACOSX" not in name]


def _document(data: bytes, name: str) -> Element:
    try:
        with zipfile.ZipFile(io.BytesIO(data)) as archive:
            document = archive.open(name).read(limits.ROUTE_BYTES + 1)
    except Exception as error:  # each decompressor has errors of its own
        raise _unreadable(error) from None
    if len(document) > limits.ROUTE_BYTES:
        raise MissionError(
            f"unzipped, it passes the limit of {limits.ROUTE_BYTES >> 20} MiB. Export less."
        )
    return parse_xml(decode(document))


def _unreadable(error: Exception) -> MissionError:
    return MissionError(f"this zip archive cannot be read ({error}). Export it again.")
