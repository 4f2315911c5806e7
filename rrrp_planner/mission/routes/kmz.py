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
    names = _kml_names(data)
    return read_document(_document(data, names[0]), faults).remarking(_others(names))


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


def documents(data: bytes, most_bytes: int, most_values: int) -> list[Element]:
    """Return every KML document of an archive. The limits are for all of them together."""
    texts = []
    for name in _kml_names(data):
        texts.append(_unzipped(data, name, most_bytes))
        most_bytes -= len(texts[-1])
    total = max(1, sum(map(len, texts)))
    return [parse_xml(decode(text), 1000 + most_values * len(text) // total) for text in texts]


def _kml_names(data: bytes) -> list[str]:
    if not (names := _names(data, ".kml")):
        raise MissionError(
            "this is a zip archive with no KML in it. Unzip it, or save a spreadsheet as CSV."
        )
    return names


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
    return parse_xml(decode(_unzipped(data, name, limits.ROUTE_BYTES)))


def _unzipped(data: bytes, name: str, limit: int) -> bytes:
    try:
        with zipfile.ZipFile(io.BytesIO(data)) as archive:
            document = archive.open(name).read(limit + 1)
    except Exception as error:  # each decompressor has errors of its own
        raise _unreadable(error) from None
    if len(document) > limit:
        raise MissionError(f"unzipped, it passes the limit of {limit >> 20} MiB. Export less.")
    return document


def _unreadable(error: Exception) -> MissionError:
    return MissionError(f"this zip archive cannot be read ({error}). Export it again.")
