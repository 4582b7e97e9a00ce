"""The standard cases as CSV, for a code in any language to fill in."""

from __future__ import annotations

import csv
from collections.abc import Sequence
from typing import IO

from ...engine.case import Case
from ...numbers.exact import Exact
from ...numbers.parameters import spell


def _cells(case: Case) -> dict[str, object]:
    found: dict[str, object] = {}
    for name, value in case.values.items():
        if isinstance(value, Exact):  # U's complex a shares its first column with the spin
            found["a" if name == "a" else f"{name}_re"] = spell(value.re)
            found[f"{name}_im"] = spell(value.im)
        else:
            found[name] = spell(value)
    return found


def write(cases: Sequence[Case], stream: IO[str]) -> None:
    """A row for each case, with value_re and value_im left empty."""
    rows = [{"quantity": case.quantity.name, **_cells(case)} for case in cases]
    names = list(dict.fromkeys(name for row in rows for name in row))
    writer = csv.DictWriter(stream, [*names, "value_re", "value_im"], lineterminator="\n")
    writer.writeheader()
    writer.writerows(rows)
