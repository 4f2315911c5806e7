"""The libraries that read binary logs, which a user may not have."""

from __future__ import annotations

import contextlib
import io
import shlex
import sys
from collections.abc import Iterator

import numpy as np

from rrrp_planner.mission.errors import MissionError

_ENVIRONMENT = "~/rrrp-logs"


@contextlib.contextmanager
def reading_with(library: str, kind: str) -> Iterator[io.StringIO]:
    """Turn a library's absence or failure into advice, and collect what it prints."""
    printed = io.StringIO()
    try:
        with contextlib.redirect_stdout(printed), contextlib.redirect_stderr(printed):
            yield printed
    except ImportError as error:
        raise MissionError(f"reading this {kind} needs {_how_to_get(library, error)}") from None
    except MissionError:
        raise
    except Exception as error:  # a damaged log fails in these libraries in many ways
        cause = f"{type(error).__name__}: {str(error)[:200]!r}"
        raise MissionError(
            f"this {kind} is damaged or cannot be read ({cause}). Copy it from its source again."
        ) from None


def _how_to_get(library: str, error: ImportError) -> str:
    # A newer numpy would break the scipy and the ROS messages that were built against this one.
    install = f"-m pip install --upgrade {library} numpy=={np.__version__}"
    python, lack = shlex.quote(sys.executable), f"{library} ({error})."
    if sys.prefix != sys.base_prefix:
        return f"{lack} Install it with:\n  {python} {install}"
    # Ubuntu 24.04 lets pip install nothing for the system's Python.
    return (
        f"{lack} Install it in an environment that also sees this Python's packages (on Ubuntu "
        "that needs python3-venv), and run the fit there, with any ROS workspace still sourced:\n"
        f"  {python} -m venv --system-site-packages {_ENVIRONMENT}\n"
        f"  {_ENVIRONMENT}/bin/python {install}\n"
        f"  {_ENVIRONMENT}/bin/python -m rrrp_planner.cli fit LOG..."
    )
