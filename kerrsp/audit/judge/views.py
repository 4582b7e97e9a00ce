"""What a table prints of a complex value: all of it, one part, a multiple, or a form such as τ."""

from collections.abc import Callable, Mapping
from fractions import Fraction
from typing import NamedTuple

from flint import acb, arb

from ...numbers.exact import rational


class Part(NamedTuple):
    """One column: factor × π^pi × (the value, "re", "im", or a form that its quantity names)."""

    kind: str | None = None
    factor: Fraction = Fraction(1)
    pi: int = 0
    absolute: bool = False

    def of(self, value: acb, forms: Mapping[str, Callable[[acb], arb]]) -> acb:
        """Compute what this column should hold for a value."""
        if self.kind == "re":
            value = acb(value.real)
        elif self.kind == "im":
            value = acb(value.imag)
        elif self.kind:
            value = acb(forms[self.kind](value))
        if self.absolute:
            value = acb(abs(value))
        return value * rational(self.factor) * arb.pi() ** self.pi


#: The printed columns: none for the value as it is; one; or two, taken as Re and Im of a number.
View = tuple[Part, ...]


def seen(view: View, value: acb, forms: Mapping[str, Callable[[acb], arb]]) -> acb:
    """Compute what a view's columns print for a value. Two columns become Re and Im."""
    cells = [part.of(value, forms) for part in view]
    if len(cells) == 1:
        return cells[0]
    return acb(cells[0].real, cells[1].real)


def meant(view: View, printed: acb, imaginary: arb) -> acb:
    """Recover a value from what a view's columns print, which undoes `seen`.

    Re or Im is 0 in the result if no column prints it. If a column prints the modulus, the result
    is the real number √(|value|² - Im²), where the caller supplies Im as `imaginary`.
    """
    cells = [printed]
    if len(view) == 2:
        cells = [acb(printed.real), acb(printed.imag)]
    total = acb(0)
    parts = view or (Part(),)  # an empty view prints the value as it is
    for part, cell in zip(parts, cells, strict=True):
        x = cell / (rational(part.factor) * arb.pi() ** part.pi)
        if part.absolute and not part.kind:
            x = acb((x * x - imaginary * imaginary).sqrt().real)
        if part.kind == "im":
            x *= acb(0, 1)
        total += x
    return total


def label(view: View) -> str:
    """Name what a one-column view prints, such as "re", to set its row's id apart from others."""
    if len(view) != 1:
        return ""
    (part,) = view
    if part.absolute:
        return f"|{part.kind or 'value'}|"
    return part.kind or ""
