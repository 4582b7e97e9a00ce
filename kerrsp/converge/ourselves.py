"""kerrsp as an adapter, so that a race times it through the same doorway as any other code."""

from functools import partial
from typing import Any

from .. import __version__
from ..quantities import catalogue

NAME, VERSION, INPUTS = "kerrsp", __version__, "str"
VARIANTS = ["converged", "enclosed"]


def _value(name: str, digits: int, variant: str, **given: Any) -> Any:
    return catalogue.case_of(name, given).evaluate(digits, prove=variant == "enclosed")


globals().update({name: partial(_value, name) for name in catalogue.QUANTITIES})
