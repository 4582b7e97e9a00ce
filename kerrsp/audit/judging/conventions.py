"""Other people's conventions, and the value that a code which uses them should give."""

from __future__ import annotations

from collections.abc import Callable, Iterable, Mapping
from dataclasses import dataclass, replace
from fractions import Fraction
from functools import lru_cache
from typing import Any

from flint import acb, arb

from ...errors import InputError
from ...numbers import parameters
from ...numbers.exact import Exact
from ...numbers.numerals import Numeral, shorten
from ...numbers.precision import bits, mapped, working
from ...numbers.value import data, rounded
from ...quantities.catalogue import Case

NAMES = {
    "2M-omega": "2Mω in place of Mω",
    "2M-spin": "the spin in units of 2M, from 0 to 1/2",
    "lambda": "λ = A + c² - 2mc in place of A",
    "conjugate": "the complex conjugate, as for fields ∝ exp(+iωt)",
    "mirror": "the mirror mode, -conj(ω) at -m",
    "negative-m-mirror": "for m < 0, the mirror of the prograde mode",
    "flip-s": "the other sign of s",
    "n-from-1": "n counted from 1",
    "free-normalisation": "radial functions with any constant normalisation",
}
MODE = ("omega", "separation")
ANGULAR = ("separation", "spheroidal_eigenvalue")
#: Gives a case's numerals to some digits.
Source = Callable[[Case, int], Any]


def check(names: Iterable[str]) -> tuple[str, ...]:
    """Known conventions, each once, in any letter case."""
    spelling = {name.lower(): name for name in NAMES}
    found = []
    for name in (part.strip() for item in names for part in item.split(",")):
        if name.lower() not in spelling:
            raise InputError(
                f"there is no convention {shorten(name)}; {parameters.suggest(name, NAMES)}"
            )
        found.append(spelling[name.lower()])
    return tuple(dict.fromkeys(found))


@lru_cache(maxsize=256)
def _cached(line: str, digits: int) -> Any:
    return data(Case.parse(line).evaluate(digits))


def reference(case: Case, digits: int) -> Any:
    """The reference's value, computed; never a golden one."""
    # Rounding the digits up lets ω and A of one row share their solution.
    return _cached(str(case), min(-(-digits // 8) * 8, parameters.MAX_DIGITS))


def ball(x: Numeral) -> acb:
    """A numeral at the working precision."""
    return acb(arb(str(x.re)), arb(str(x.im)))


@dataclass(frozen=True)
class Dialect:
    """A set of conventions, and a constant by which the values are multiplied."""

    names: tuple[str, ...] = ()
    scale: Exact = Exact(Fraction(1))

    def plus(self, *names: str) -> Dialect:
        """With more conventions."""
        return replace(self, names=(*self.names, *names))

    def _relabel(self, quantity: str, values: Mapping[str, Any], inward: bool) -> dict[str, Any]:
        if quantity in ("tricomi_u", "heunc"):
            return dict(values)
        factor = Fraction(1, 2) if inward else Fraction(2)
        steps: list[tuple[str, str, Callable[[Exact], Exact]]] = [
            ("n-from-1", "n", lambda x: x + Exact(Fraction(-1 if inward else 1))),
            ("2M-omega", "omega", lambda x: x * factor),
            ("2M-spin", "a", lambda x: x * (1 / factor)),
            *(("conjugate", key, lambda x: Exact(x.re, -x.im)) for key in ("omega", "c")),
        ]
        found = dict(values)
        for name, key, step in steps:
            if name in self.names and key in found:
                moved = step(parameters.exact(key, found[key]))
                found[key] = (
                    moved.integer() if key == "n" and moved.integer() is not None else moved
                )
        return found

    def theirs(self, case: Case) -> dict[str, Any]:
        """Our case as the code's parameters."""
        return self._relabel(case.quantity.name, case.inputs.values, False)

    def ours(self, quantity: str, values: Mapping[str, Any]) -> Case:
        """The code's parameters as our case."""
        return Case(quantity, self._relabel(quantity, values, True))

    def expected(self, case: Case, digits: int, source: Source = reference) -> Any:
        """What a right code with these conventions gives for our case."""
        name, values = case.quantity.name, case.inputs.values
        if "flip-s" in self.names and "s" in values:
            case = case.changed(s=-values["s"])
        mirrored = name in MODE and (
            "mirror" in self.names or ("negative-m-mirror" in self.names and values["m"] < 0)
        )
        if mirrored:
            case = case.changed(
                m=-values["m"], branch=None if values["m"] > 0 else values.get("branch", 0)
            )
        if not self.names and self.scale == Dialect.scale:
            return source(case, digits)
        with working(bits(digits + 20)):
            value = mapped(ball, source(case, digits + 4))
            if "lambda" in self.names and name in ANGULAR:
                x = case.inputs
                if name == "separation":
                    c = ball(source(Case("omega", x.values), digits + 4)) * Exact(x.a).ball()
                else:
                    c = x.c.ball()
                value += c * (c - 2 * x.m)
            if mirrored != ("conjugate" in self.names and "z" not in values):
                value = mapped(acb.conjugate, value)
            factor = self.scale.ball()
            if name == "omega":
                factor *= (-1 if mirrored else 1) * (2 if "2M-omega" in self.names else 1)
            return rounded(mapped(lambda x: x * factor, value), digits)
