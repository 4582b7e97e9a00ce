"""Cases as CSV for a code in any language: to fill in, or with their golden values."""

import csv
from collections.abc import Iterable, Iterator, Mapping, Sequence
from typing import IO

from ...engine.case import Case
from ...numbers.exact import Exact
from ...numbers.numerals import Numerals, entries, text
from ...numbers.parameters import spell
from ...numbers.value import data

#: A list is computed to these few digits, only to learn what entries it has.
SHAPE_DIGITS = 4
#: Every row of a golden export ends in these cells, so that the file needs no comment line.
GOLDEN_FORMAT = {"format": "kerrsp-golden-export", "version": "1"}


def _cells(case: Case) -> dict[str, object]:
    """Give a case's quantity and parameters, with two cells for each complex number."""
    cells: dict[str, object] = {"quantity": case.quantity.name}
    for name, value in case.values.items():
        if isinstance(value, Exact):  # a complex parameter
            # Tricomi's U has a complex a, whose real part shares the column `a` with the spin.
            cells["a" if name == "a" else f"{name}_re"] = spell(value.re)
            cells[f"{name}_im"] = spell(value.im)
        else:
            cells[name] = spell(value)
    return cells


def _rows(case: Case) -> Iterator[dict[str, object]]:
    """Yield a row for a single number, or one for each entry of a list."""
    if case.quantity.scalar:
        yield _cells(case)
    else:
        value = data(case.evaluate(SHAPE_DIGITS, prove=False))
        for label, _ in entries(value, case.quantity.labels):
            yield _cells(case) | {"entry": label}


def _write(rows: Sequence[Mapping[str, object]], last: Sequence[str], stream: IO[str]) -> None:
    """Write rows as CSV, with a column for every key, and those in `last` at the end."""
    names = dict.fromkeys(name for row in rows for name in row if name not in last)
    writer = csv.DictWriter(stream, [*names, *last], lineterminator="\n")
    writer.writeheader()
    writer.writerows(rows)


def write(cases: Sequence[Case], stream: IO[str]) -> None:
    """Write the cases, with value_re and value_im left empty."""
    _write([row for case in cases for row in _rows(case)], ["value_re", "value_im"], stream)


def write_golden(values: Iterable[tuple[Case, Numerals, str]], stream: IO[str]) -> None:
    """Write golden values as CSV. Each item of `values` is (case, value, evidence).

    A list has a row for each entry, and an empty list has one row with no value. If the last case
    is a list, the column `entry` stands just before the values.
    """
    rows = []
    is_scalar = True
    for case, value, evidence in values:
        is_scalar = case.quantity.scalar
        about = {"evidence": evidence} | GOLDEN_FORMAT
        numbers = [
            {"entry": name, "value_re": text(x.re), "value_im": text(x.im)}
            for name, x in entries(value, case.quantity.labels)
        ]
        for number in numbers or [{}]:
            filled = {heading: cell for heading, cell in number.items() if cell}
            rows.append(_cells(case) | filled | about)
    last = ["value_re", "value_im", "evidence", *GOLDEN_FORMAT]
    _write(rows, last if is_scalar else ["entry", *last], stream)
