"""Handing a large job to the compiled path, as columns. Importing this loads numba."""

from collections.abc import Mapping, Sequence
from contextlib import suppress
from typing import Any

import numpy as np

from ..compiled import MOST_DIGITS, agreement
from ..compiled.points import groups
from ..compiled.rounding import Rounded
from ..compiled.wides import Array, Wides
from ..errors import KerrspError
from ..numbers import parameters
from ..numbers.numerals import Numeral
from ..numbers.precision import GUARD, bits, working
from ..numbers.printing import ball
from ..numbers.value import Value
from .case import Case
from .parameter import Parameter, Values
from .quantity import Quantity
from .sweep import Start


def _column(parameter: Parameter, values: Array) -> Any:
    """Convert a parameter's values, which are exact numbers or numpy's own, to a column."""
    if parameter.kind in ("integer", "half-integer"):
        return np.array(values.real if values.dtype.kind == "c" else values, float)
    if values.dtype == object:
        return Wides.of_exact(values)
    return Wides.of_floats(values.astype(complex))


def _rounded(name: str, columns: Values, digits: int) -> Rounded:
    """Compute the quantity of some name at each row."""
    return Rounded(agreement.values(name, columns, digits), digits)


def _finished(case: Case, start: Start, numerals: Sequence[Numeral], digits: int) -> Value | None:
    """Take a case from its compiled start to `digits`, in Arb."""
    with suppress(KerrspError), working(bits(digits + GUARD)):
        result = start.finish(case.record(), *map(ball, numerals), MOST_DIGITS, digits)
        if result is not None:
            return case.value(result, "converged", digits)
    return None


def values_of(cases: Sequence[Case], digits: int) -> list[Value | None]:
    """Compute cases of one quantity, all with the same names. None is left to Arb."""
    quantity = cases[0].quantity
    columns = {}
    for name in cases[0].values:
        exact = np.fromiter((case.values[name] for case in cases), object, len(cases))
        columns[name] = _column(quantity.accepted[name], exact)
    start = quantity.start if digits > MOST_DIGITS else None
    names = start.quantities if start else [quantity.name]
    results = [_rounded(name, columns, min(digits, MOST_DIGITS)) for name in names]
    values: list[Value | None] = [None] * len(cases)
    for k in np.flatnonzero(np.all([result.is_known for result in results], axis=0)).tolist():
        numerals = [result.numeral(k) for result in results]
        if start:
            values[k] = _finished(cases[k], start, numerals, digits)
        else:
            values[k] = cases[k].value_of(numerals[0], "converged", digits)
    return values


class CompiledEntries:
    """The entries of a broadcast array, for an `ArrayValue`. The caller `fill`s those that lack."""

    def __init__(
        self, quantity: Quantity, fixed: Values, arrays: Mapping[str, Array], template: Value
    ) -> None:
        """Compute the entries. `fixed` and `arrays` are the parameters, which have been checked."""
        self.template = template
        self._quantity = quantity
        self._fixed = fixed
        shape = np.broadcast_shapes(*(array.shape for array in arrays.values()))
        self._arrays = {name: np.broadcast_to(array, shape) for name, array in arrays.items()}
        self.case(0)  # this refuses names that do not go together
        columns = {}
        for name, given in {**fixed, **arrays}.items():
            array = np.asarray(given, None if name in arrays else object)
            rows = np.broadcast_to(np.arange(array.size).reshape(array.shape), shape)
            columns[name] = _column(quantity.accepted[name], array.ravel())[rows.ravel()]
        self._rounded = _rounded(quantity.name, columns, template.digits)
        self._filled: dict[int, Value] = {}
        #: The positions of the entries that are left to Arb.
        self.lacking: list[int] = np.flatnonzero(~self._rounded.is_known).tolist()
        self.is_enclosed = np.zeros(len(self._rounded.is_known), bool)
        self.is_real = self._where_real(columns)

    def _where_real(self, columns: Values) -> Array:
        """Mark the real entries. That depends only on which parameters are real."""
        is_known = self._rounded.is_known
        is_complex = [x.hi.imag != 0 for x in columns.values() if isinstance(x, Wides)]
        is_real = np.zeros(len(is_known), bool)
        for rows in groups(is_known, *is_complex):
            if is_known[rows[0]]:
                is_real[rows] = self.case(rows[0]).is_real
        return is_real

    def _exact(self, name: str, position: int) -> Any:
        return self._quantity.accepted[name].read(self._arrays[name].flat[position])

    def case(self, position: int) -> Case:
        """Build the case of an entry."""
        varying = {name: self._exact(name, position) for name in self._arrays}
        return Case(self._quantity, {**self._fixed, **varying}, is_read=True)

    def fill(self, position: int, value: Value) -> None:
        """Put in an entry that Arb has computed."""
        self._filled[position] = value
        self.is_enclosed[position] = value.evidence == "enclosed"
        self.is_real[position] = value._is_real

    def value(self, position: int) -> Value:
        """Build one entry."""
        if position in self._filled:
            return self._filled[position]
        numeral = self._rounded.numeral(position)
        return self.case(position).value_of(numeral, "converged", self.template.digits)

    def doubles(self, positions: Array) -> Array:
        """Round some entries to complex doubles."""
        doubles: Array = self._rounded.doubles[positions]
        is_filled = ~self._rounded.is_known[positions]
        doubles[is_filled] = [complex(self._filled[k]) for k in positions[is_filled].tolist()]
        return doubles

    def spelt(self, name: str, positions: Array) -> Any:
        """Spell a varying parameter at some entries, in nested lists."""
        spell = np.frompyfunc(lambda k: parameters.spell(self._exact(name, k)), 1, 1)
        return spell(positions).tolist()
