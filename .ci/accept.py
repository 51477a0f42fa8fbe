"""Runs ../shared/acceptance/check.py, with its expected text compared as it is written.

Its harness lowers the case of each expected value, to spell booleans as the command does. That also
lowers labels such as `Süd`, which the command must keep.
"""

from __future__ import annotations

import importlib
import sys
from collections.abc import Iterable
from pathlib import Path
from typing import Any

sys.path.insert(0, str(Path(__file__).resolve().parents[2] / "shared" / "acceptance"))
check = importlib.import_module("check")
same = check.Harness.same


class Cased(str):
    """Text that keeps its case."""

    def __str__(self) -> Cased:
        return self

    def lower(self) -> Cased:
        return self


def same_in_case(
    harness: Any, label: str, want: Iterable[Iterable[object]], *args: object, **options: object
) -> None:
    rows = [[Cased(value) if isinstance(value, str) else value for value in row] for row in want]
    same(harness, label, rows, *args, **options)


check.Harness.same = same_in_case
check.main()
