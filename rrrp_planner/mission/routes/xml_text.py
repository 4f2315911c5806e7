"""XML with lower-case names and no namespaces, read within limits."""

from __future__ import annotations

from typing import TypeVar
from xml.etree.ElementTree import Element, TreeBuilder
from xml.parsers import expat

from rrrp_planner.mission import limits
from rrrp_planner.mission.errors import MissionError
from rrrp_planner.mission.routes.route import coordinate
from rrrp_planner.mission.text import fold

_Default = TypeVar("_Default")


def parse_xml(text: str, most_values: int = limits.VALUES) -> Element:
    """Return the root of a document."""
    builder = TreeBuilder()
    parser = expat.ParserCreate()
    body = text.lstrip()  # the declaration must come first, but editors put blank lines above it
    skipped = text.count("\n", 0, len(text) - len(body))
    depth = count = 0

    def error(problem: str) -> MissionError:
        return MissionError(f"line {parser.CurrentLineNumber + skipped}: {problem}")

    def start(tag: str, attributes: dict[str, str]) -> None:
        nonlocal depth, count
        depth, count = depth + 1, count + 1
        if depth > limits.NESTING:
            raise error(f"nested more than {limits.NESTING} deep. Export the route by itself.")
        if count > most_values:
            raise error(f"past the limit of {most_values:,} elements. Export a smaller part.")
        builder.start(_plain(tag), {_plain(key): value for key, value in attributes.items()})

    def end(tag: str) -> None:
        nonlocal depth
        depth -= 1
        builder.end(_plain(tag))

    def doctype(name: str, system: str | None, public: str | None, has_definitions: int) -> None:
        if has_definitions:
            raise error(
                "XML entity definitions are refused, as they can expand without limit. "
                "Remove the DOCTYPE."
            )

    parser.buffer_text = True
    parser.StartElementHandler, parser.EndElementHandler = start, end
    parser.CharacterDataHandler = builder.data
    parser.StartDoctypeDeclHandler = doctype
    try:
        parser.Parse(body, True)
    except expat.ExpatError as fault:
        reason = expat.ErrorString(fault.code)
        raise error(f"this is not valid XML ({reason}). Correct it, or export it again.") from None
    return builder.close()


def word_in(parent: Element, path: str) -> str:
    """Return an element's text in lower case, which is blank if there is no such element."""
    return fold(parent.findtext(path, ""))


def number_in(parent: Element, path: str, default: _Default) -> float | _Default:
    """Return the number in an element, or the default if it is absent or blank."""
    text = word_in(parent, path)
    return coordinate(text, path.rpartition("/")[2]) if text else default


def _plain(name: str) -> str:
    return name.rpartition(":")[2].lower()
