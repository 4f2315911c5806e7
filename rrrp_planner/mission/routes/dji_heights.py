"""What the heights of a DJI wayline are measured from."""

from __future__ import annotations

from typing import NamedTuple
from xml.etree.ElementTree import Element

from rrrp_planner.mission.errors import show
from rrrp_planner.mission.number_text import parse_number
from rrrp_planner.mission.routes.remarks import Remark, on_terrain
from rrrp_planner.mission.routes.xml_text import number_in, word_in

_ELLIPSOID = (
    "the heights are above the WGS84 ellipsoid, and are taken as above sea level, which may be "
    "100 m out. Give the whole KMZ with a take-off point, or add 'height' beside 'file'."
)


class Datum(NamedTuple):
    """A file's height less `zero` is above the origin or, if `above_sea`, above the sea."""

    zero: float = 0.0
    above_sea: bool = False
    take_off: float | None = None  # metres above the sea


def datum_of(wayline: Element, template: Element | None, name: str, remarks: list[Remark]) -> Datum:
    """Return how to read a wayline's heights."""
    mode = word_in(wayline, "executeheightmode") or word_in(wayline, ".//heightmode")
    if mode in ("wgs84", "egm96"):
        datum = None if template is None else _from_template(template, mode == "wgs84")
        if datum is None and mode == "wgs84":
            remarks.append(Remark(name, _ELLIPSOID, about_heights=True))
        return datum or Datum(above_sea=True)
    if mode in ("abovegroundlevel", "realtimefollowsurface"):
        remarks.append(on_terrain(name))
    elif mode != "relativetostartpoint":
        problem = (
            f"the height mode {show(mode)} is not known, so heights are taken as above the origin. "
            "Add 'altitude: amsl' or 'altitude: relative' beside 'file'."
        )
        remarks.append(Remark(name, problem, about_heights=True))
    return Datum()


def _from_template(template: Element, on_ellipsoid: bool) -> Datum | None:
    """Place the ellipsoid by the take-off point, or by a height that is given both ways."""
    reference = word_in(template, ".//takeoffrefpoint").split(",")  # latitude, longitude, height
    take_off = (parse_number(reference[2]) or None) if len(reference) == 3 else None
    gap = None
    if (mark := template.find(".//placemark[ellipsoidheight][height]")) is not None:
        gap = number_in(mark, "ellipsoidheight", 0.0) - number_in(mark, "height", 0.0) or None
    if gap is not None and word_in(template, ".//heightmode") == "egm96":
        return Datum(gap * on_ellipsoid, True, None if take_off is None else take_off - gap)
    zero = take_off or gap
    return Datum(zero) if zero and on_ellipsoid else None
