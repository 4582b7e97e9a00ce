"""Hypothesis strategies of valid parameters, for your own property tests."""

from fractions import Fraction
from random import Random
from typing import Any

from hypothesis import strategies

from .engine.region import Region
from .errors import InputError
from .interactive.keywords import text
from .numbers.exact import Exact
from .quantities import catalogue

__all__ = ["cases"]


def _in_python(value: Any) -> Any:
    """Convert an exact parameter as for an adapter: to an int, a float, a complex or a list."""
    if isinstance(value, tuple):
        return [_in_python(coefficient) for coefficient in value]
    if isinstance(value, Exact):
        return complex(value) if value.im else float(value.re)
    return float(value) if isinstance(value, Fraction) else value


def cases(quantity: Any, /, **ranges: Any) -> strategies.SearchStrategy[dict[str, Any]]:
    """Draw valid parameters of a quantity, as `kerrsp audit --search` does.

    Args:
        quantity: Its name, or its function.
        ranges: A value, a list, or text such as `a="0..0.99"`. Others have their ordinary ranges.

    Returns:
        A strategy of dicts, which the quantity's function takes as keywords.

    >>> from hypothesis import given
    >>> from kerrsp.strategies import cases
    >>> @given(cases("omega", s=-2, l="2..4", a="0..0.99"))
    ... def test_labels(case):
    ...     assert abs(case["m"]) <= case["l"]
    >>> test_labels()
    """
    recipe = catalogue.quantity(getattr(quantity, "__name__", quantity))
    for name, value in ranges.items():
        if isinstance(value, tuple) and recipe.parameter(name).kind in ("real", "complex"):
            raise InputError(f'give an interval as text, as in {name}="0..1", and values as a list')
    region = Region.from_words(recipe, {name: text(name, value) for name, value in ranges.items()})
    first_case = region.draw(Random(0))  # refuses at once a region that has no case

    def drawn(random: Random) -> dict[str, Any]:
        """Make one attempt with Hypothesis's choices, which it can shrink, and then go on freely.

        In a region with few valid cases, a filter would discard more than Hypothesis allows.
        """
        try:
            case = region.attempt(random)
        except InputError:
            seed = random.getrandbits(32)
            case = region.draw(Random(seed)) if seed else first_case
        return {name: _in_python(value) for name, value in case.values.items()}

    return strategies.randoms(use_true_random=False).map(drawn)
