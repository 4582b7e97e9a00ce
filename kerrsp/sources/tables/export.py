"""The standard cases as CSV, for a code in any language to fill in."""

import csv
from collections.abc import Iterator, Sequence
from typing import IO

from ...engine.case import Case
from ...numbers.exact import Exact
from ...numbers.numerals import entries
from ...numbers.parameters import spell
from ...numbers.value import data

#: A list is computed to these few digits, only to learn what entries it has.
SHAPE_DIGITS = 4


def _rows(case: Case) -> Iterator[dict[str, object]]:
    """A row for a single number, or one for each entry of a list."""
    cells: dict[str, object] = {"quantity": case.quantity.name}
    for name, value in case.values.items():
        if isinstance(value, Exact):  # U's complex a shares its first column with the spin
            cells["a" if name == "a" else f"{name}_re"] = spell(value.re)
            cells[f"{name}_im"] = spell(value.im)
        else:
            cells[name] = spell(value)
    if case.quantity.scalar:
        yield cells
    else:
        value = data(case.evaluate(SHAPE_DIGITS, prove=False))
        yield from (cells | {"entry": name} for name, _ in entries(value, case.quantity.labels))


def write(cases: Sequence[Case], stream: IO[str]) -> None:
    """Write the cases, with value_re and value_im left empty."""
    rows = [row for case in cases for row in _rows(case)]
    names = list(dict.fromkeys(name for row in rows for name in row))
    writer = csv.DictWriter(stream, [*names, "value_re", "value_im"], lineterminator="\n")
    writer.writeheader()
    writer.writerows(rows)
