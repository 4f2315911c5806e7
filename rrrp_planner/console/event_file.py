"""The log of events on disk: one JSON object on each line, only ever added to."""

from __future__ import annotations

import json
import os
from pathlib import Path

from rrrp_planner.console.alerts import Level
from rrrp_planner.console.frames import Json, encode

_TAIL = 2_000_000  # bytes that are read back, which hold more entries than the page keeps


class EventFile:
    """It is opened for each entry, so it may be rotated. Raises OSError if it cannot be made."""

    def __init__(self, path: Path) -> None:
        self.path = path
        self.trouble = ""  # why the entries in `_unsaved` are not on disk
        self._unsaved = b""
        path.parent.mkdir(parents=True, exist_ok=True)
        path.open("ab").close()

    def read(self) -> list[Json]:
        """Return the newest entries, oldest first. A line that holds none is skipped."""
        with self.path.open("rb") as file:
            file.seek(max(0, file.seek(0, os.SEEK_END) - _TAIL))
            return [entry for line in file if (entry := _entry(line))]

    def append(self, entry: Json, sync: bool) -> None:
        """Add an entry, now or with the next. With ``sync`` it outlives a cut in the power."""
        self._unsaved = self._unsaved[-_TAIL:] + json.dumps(entry).encode() + b"\n"
        try:
            with self.path.open("a+b") as file:
                file.seek(max(0, file.seek(0, os.SEEK_END) - 1))
                torn = file.read(1) not in (b"", b"\n")
                file.write(b"\n" * torn + self._unsaved)
                file.flush()
                if sync:
                    os.fsync(file.fileno())
        except OSError as error:
            self.trouble = f"Events cannot be saved in {self.path}: {error.strerror}"
        else:
            self.trouble, self._unsaved = "", b""


def _entry(line: bytes) -> Json | None:
    try:
        entry: Json = json.loads(line)
        encode(entry)  # which refuses a number that the page cannot be sent
        texts = (entry[key] for key in ("vehicle", "text", "why", "kind"))
        whole = entry["level"] in list(Level) and all(isinstance(text, str) for text in texts)
        return entry if whole and isinstance(entry["time"], int | float | None) else None
    except (ValueError, KeyError, TypeError):
        return None
