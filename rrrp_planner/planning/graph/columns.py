"""Tables held as parallel arrays."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass
from typing import Any, TypeVar

import numpy as np

Table = TypeVar("Table", bound="Columns")


@dataclass(frozen=True)
class Columns:
    """Every field is an array whose last axis has one entry for each row, or is such a table."""

    def __len__(self) -> int:
        return int(next(iter(vars(self).values())).shape[-1])

    def take(self: Table, which: Any) -> Table:
        """Return some of the rows."""
        return type(self)(*[_take(column, which) for column in vars(self).values()])

    @classmethod
    def joined(cls: type[Table], parts: Sequence[Table]) -> Table:
        """Return the rows of several tables of arrays."""
        if len(parts) == 1:
            return parts[0]
        columns = zip(*(vars(part).values() for part in parts), strict=True)
        return cls(*(np.concatenate(column, axis=-1) for column in columns))


def _take(column: Any, which: Any) -> Any:
    if isinstance(column, Columns):
        return column.take(which)
    return column[which] if column.ndim == 1 else column[:, which]
