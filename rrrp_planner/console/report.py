"""The page as one piece of HTML: empty for the server, or holding a recording as a report."""

from __future__ import annotations

import base64
import hashlib
from collections.abc import Mapping
from functools import cache
from pathlib import Path
from string import Template

from rrrp_planner.console.frames import encode, join
from rrrp_planner.console.recording import Recording

_PAGE = Path(__file__).with_name("page")
# In the order in which they need each other.
_SCRIPTS = (
    "dom", "words", "scene", "camera", "tiles", "labels", "map", "verdict", "fleet", "plot",
    "detail", "timeline", "events", "view", "controls", "sound", "live", "replay", "main",
)  # fmt: skip
_STYLES = ("theme", "layout", "panels", "drawings")


def write_report(
    path: str | Path,
    recording: Recording,
    caption: str = "",
    metrics: Mapping[str, str] | None = None,
) -> None:
    """Write a page that replays a recording and needs nothing else."""
    Path(path).write_text(report_html(recording, caption, metrics), encoding="utf-8")


def report_html(
    recording: Recording, caption: str = "", metrics: Mapping[str, str] | None = None
) -> str:
    """Return what `write_report` writes."""
    moments = recording.moments
    data = join(
        site=recording.site,
        caption=encode(caption),
        metrics=encode(list((metrics or {}).items())),
        frames=f"[{','.join(moment.frame for moment in moments)}]",
        plans=join(**{str(moment.plan_number): moment.plan for moment in moments}),
        visits=encode(recording.visits.history()),
        log=encode(recording.journal.since(0)),
    )
    return _html(data, connect="'none'")


def live_html() -> str:
    """Return the page that asks its server for the fleet."""
    return _html("null", connect="'self'")


def _html(data: str, connect: str) -> str:
    script, style = _read(_SCRIPTS, "js"), _read(_STYLES, "css")
    # The browser runs this script and no other, whatever a name or a reason holds.
    policy = (
        f"default-src 'none'; script-src '{_digest(script)}'; style-src '{_digest(style)}'; "
        f"connect-src {connect}; img-src data: blob:; base-uri 'none'; form-action 'none'"
    )
    template = Template(_read(("index",), "html"))
    return template.substitute(policy=policy, style=style, script=script, data=data)


@cache
def _read(names: tuple[str, ...], suffix: str) -> str:
    return "\n".join((_PAGE / f"{name}.{suffix}").read_text(encoding="utf-8") for name in names)


def _digest(text: str) -> str:
    return "sha256-" + base64.b64encode(hashlib.sha256(text.encode()).digest()).decode()
