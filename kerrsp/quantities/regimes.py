"""Named regimes: the ones that the suites cover, and the one to which any case belongs."""

from __future__ import annotations

from typing import Any

from .catalogue import Case


def _mode(s: int, l: int, m: int, n: int, a: str) -> dict[str, Any]:
    return {"s": s, "l": l, "m": m, "n": n, "a": a}


#: A mode for each regime. Together they hold every spin weight.
MODES = {
    "Schwarzschild": _mode(-2, 2, 2, 1, "0"),
    "moderate spin": _mode(-2, 2, 2, 0, "0.7"),
    "near-extremal": _mode(-2, 2, 2, 1, "0.999"),
    "high overtone": _mode(-2, 2, 2, 12, "0.7"),
    "retrograde": _mode(-2, 3, -2, 0, "0.9"),
    "m = 0": _mode(-2, 2, 0, 1, "0.6"),
    "s = -1": _mode(-1, 1, 1, 0, "0.5"),
    "s = 0": _mode(0, 2, 1, 1, "0.8"),
    "s = 1": _mode(1, 2, 2, 2, "0.3"),
    "s = 2": _mode(2, 3, 3, 1, "0.86"),
}


def _of_special_function(name: str, x: dict[str, Any]) -> str:
    z = complex(x["z"])
    if name == "heunc":
        return (
            "unit disc"
            if abs(z) < 1
            else "beside the cut"
            if abs(z.imag) < z.real
            else "outer plane"
        )
    if z.real < 0 and not z.imag:
        return "on the cut"
    if abs(z) < 0.01:
        return "small z"
    return "large parameters" if max(abs(complex(x[key])) for key in "ab") > 30 else "general"


def _of_frequency(omega: complex) -> str:
    if not omega.real:
        return "imaginary ω"
    if abs(omega.imag) >= 1:
        return "large |Im ω|"
    return "negative ω" if omega.real < 0 else "complex ω" if omega.imag else "real ω"


def regime(case: Case) -> str:
    """The first description that fits."""
    name, x = case.quantity.name, case.inputs.values
    if "z" in x:
        return _of_special_function(name, x)
    if "c" in x:
        size = "large" if abs(complex(x["c"])) >= 5 else "small"
        return f"{size} {'complex' if x['c'].im else 'real'} c"
    if "r" in x and "omega" in x and "near" not in x:
        return _of_frequency(complex(x["omega"]))
    spin = x.get("a", 0.5)
    fits = {
        "near-extremal": spin * 100 >= 99,
        "high overtone": x["n"] >= 5 if "n" in x else x["omega"].im < -1,
        "Schwarzschild": spin == 0,
        "retrograde": x["m"] < 0,
        "m = 0": x["m"] == 0,
    }
    return next((label for label, holds in fits.items() if holds), "moderate spin")
