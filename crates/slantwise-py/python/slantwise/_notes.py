"""Warnings, from this package and from the native module."""

from __future__ import annotations

import sys
import warnings
from collections.abc import Iterable
from types import FrameType

from . import _native


class SlantwiseWarning(UserWarning):
    """There is an answer, but it may not be to the question that was meant."""


def warn(messages: Iterable[str]) -> None:
    """Raises each different warning once, at the line that called into the package."""
    for message in dict.fromkeys(messages):
        level = 1
        frame: FrameType | None = sys._getframe()
        while frame is not None and frame.f_globals.get("__package__") == __package__:
            level, frame = level + 1, frame.f_back
        warnings.warn(message, SlantwiseWarning, stacklevel=level)


class Noted:
    """``with Noted() as notes`` collects the warnings of native calls, and then raises them."""

    def __enter__(self) -> _native.Notes:
        self._notes = _native.Notes()
        return self._notes

    def __exit__(self, *_: object) -> None:
        warn(self._notes.take())
