"""qnm, through `modes_cache` with its default settings. Nothing is downloaded."""

from typing import Any

import qnm

NAME = "qnm"
VERSION = qnm.__version__
DIGITS = 7  # its README gives 1.5e-8 as the tolerance of the root


def _mode(s: int, l: int, m: int, n: int, a: float) -> Any:
    return qnm.modes_cache(s=s, l=l, m=m, n=n)(a=a)


def omega(s: int, l: int, m: int, n: int, a: float) -> Any:
    return _mode(s, l, m, n, a)[0]


def separation(s: int, l: int, m: int, n: int, a: float) -> Any:
    return _mode(s, l, m, n, a)[1]
