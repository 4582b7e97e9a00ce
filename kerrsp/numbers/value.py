"""A result: decimal digits, how many of them are right, and the evidence for that."""

from __future__ import annotations

import math
from collections.abc import Iterator, Mapping
from decimal import Decimal
from typing import Any

from flint import acb, arb

from . import numerals
from .numerals import Numeral
from .precision import bits, magnitude, mapped, working


def _part(x: arb, place: int) -> Decimal:
    whole = ((x.mid() * arb(10) ** -place).mid() + 0.5).mid().floor().unique_fmpz()
    return Decimal(f"{whole}e{place}") if whole else Decimal(0)


def _rounded(x: acb, digits: int) -> Numeral:
    """Round to one figure more than `digits`, so that the text itself keeps the contract."""
    if x.contains(0):
        return Numeral(Decimal(0))
    if x.is_exact() and x.real.is_integer() and x.imag.is_integer() and magnitude(x) < digits:
        return Numeral(_part(x.real, 0), _part(x.imag, 0))
    place = math.floor(magnitude(x) + 1e-9) - digits
    return Numeral(_part(x.real, place), _part(x.imag, place))


def rounded(balls: Any, digits: int) -> Any:
    """Numerals for a ball, or for lists of balls."""
    with working(bits(digits) + 80):
        return mapped(lambda x: _rounded(x, digits) if x.is_finite() else numerals.NAN, balls)


class Value:
    """A number, vector or matrix with an error of at most 10^-digits times its modulus.

    For a vector or matrix the modulus is that of the largest entry; a zero has an absolute error.
    `evidence` is "enclosed" if a ball proves the bound, and "converged" if a truncation was refined
    until it settled. Index a vector or matrix to get its entries as values.
    """

    def __init__(
        self, quantity: str, parameters: Mapping[str, Any], data: Any, digits: int, evidence: str
    ) -> None:
        self.quantity, self.parameters = quantity, dict(parameters)
        self.digits, self.evidence = digits, evidence
        self._data = data

    def _scalar(self) -> Numeral:
        if isinstance(self._data, list):
            raise TypeError(f"{self.quantity} is a list of numbers; index it first")
        return self._data

    def _entries(self) -> list[Value]:
        if not isinstance(self._data, list):
            raise TypeError(f"this value of {self.quantity} is a single number")
        about = self.digits, self.evidence
        return [Value(self.quantity, self.parameters, entry, *about) for entry in self._data]

    @property
    def re(self) -> str:
        """The real part as decimal text."""
        return numerals.text(self._scalar().re)

    @property
    def im(self) -> str:
        """The imaginary part as decimal text."""
        return numerals.text(self._scalar().im)

    def to_mpmath(self) -> Any:
        """An `mpmath.mpc`, or lists of them, holding every digit whatever `mp.dps` is."""
        import mpmath

        def convert(x: Numeral) -> Any:
            parts = (
                mpmath.libmp.from_str(str(part), bits(self.digits) + 24, "n")
                for part in (x.re, x.im)
            )
            return mpmath.mp.make_mpc(tuple(parts))

        return mapped(convert, self._data)

    def to_json(self) -> dict[str, Any]:
        """What `kerrsp eval --json` prints."""
        return {
            "quantity": self.quantity,
            "parameters": self.parameters,
            "value": numerals.to_json(self._data),
            "digits": self.digits,
            "evidence": self.evidence,
        }

    @property
    def _mpc_(self) -> Any:  # lets mpmath take a value wherever it takes a complex number
        if isinstance(self._data, list):
            raise AttributeError("_mpc_")
        return self.to_mpmath()._mpc_

    def __complex__(self) -> complex:
        x = self._scalar()
        result = complex(float(x.re), float(x.im))
        if math.isinf(abs(result.real) + abs(result.imag)) or (not result and (x.re or x.im)):
            raise OverflowError(f"{self.quantity} is outside the range of doubles; use to_mpmath()")
        return result

    def __float__(self) -> float:
        if self._scalar().im:
            raise TypeError(f"this value of {self.quantity} is complex")
        return complex(self).real

    def __bool__(self) -> bool:
        return bool(self._data if isinstance(self._data, list) else self._data.re or self._data.im)

    def __len__(self) -> int:
        return len(self._entries())

    def __iter__(self) -> Iterator[Value]:
        return iter(self._entries())

    def __getitem__(self, index: Any) -> Any:
        return self._entries()[index]

    def __eq__(self, other: object) -> bool:
        return bool(self._data == other._data) if isinstance(other, Value) else NotImplemented

    def __hash__(self) -> int:
        return hash(tuple(numerals.flatten(self._data)))

    def __str__(self) -> str:
        return f"[{', '.join(map(str, self))}]" if isinstance(self._data, list) else str(self._data)

    def __repr__(self) -> str:
        return f"<{self.quantity} = {self} ({self.digits} digits, {self.evidence})>"


def data(value: Value) -> Any:
    """The numerals inside a value."""
    return value._data
