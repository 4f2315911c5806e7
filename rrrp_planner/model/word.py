"""Enumerations that read as words."""

from enum import Enum


class Word(str, Enum):
    """An enumeration whose members equal, and print as, their lower-case names."""

    def __str__(self) -> str:
        return str(self.value)
