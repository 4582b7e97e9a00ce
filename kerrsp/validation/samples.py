"""The modes at which the suites check each identity."""

from typing import Any


def _mode(s: float, l: float, m: float, n: int, a: str) -> dict[str, Any]:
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
