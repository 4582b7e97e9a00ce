"""The landmarks of a user's function: the points at which its own arithmetic changes sign.

No grid of samples meets every narrow bump. But to put one at r = c, a function subtracts c from r
or compares the two. So the function is called with a number that records the sign of each sum,
difference and comparison, and the points at which that record changes are found by bisection.
"""

import operator
from collections.abc import Callable, Sequence
from contextlib import suppress
from itertools import pairwise
from typing import Any

#: The signs of a function's intermediate results, in order.
Signs = tuple[str, ...]
#: A landmark at t is found to within this share of 1 + t.
RESOLUTION = 2.0**-34
#: With more changes of sign than this, they are taken for noise, such as a root finder's residuals.
MOST_LANDMARKS = 64
#: The operations whose signs are recorded, those that only hand the recording on, and those that
#: also have a reflected method, such as __rsub__.
_RECORDED = ("lt", "le", "gt", "ge", "add", "sub")
_SILENT = ("abs", "neg", "pos", "mul", "truediv", "pow")
_REFLECTED = ("add", "sub", "mul", "truediv", "pow")


class Recorder:
    """A maker of floats and mpmath numbers that record signs as a function computes with them.

    Sums, differences and the comparisons <, ≤, > and ≥ are recorded. Products, quotients, powers,
    `abs` and a unary sign record nothing, but return a recording number.
    """

    def __init__(self) -> None:
        import mpmath

        self._signs: list[str] = []
        # A high priority makes numpy leave a mixed operation to the recording number's methods.
        methods: dict[str, object] = {"__array_priority__": 100}
        for name in (*_RECORDED, *_SILENT):
            methods[f"__{name}__"] = self._method(name, is_reflected=False)
        for name in _REFLECTED:
            methods[f"__r{name}__"] = self._method(name, is_reflected=True)
        #: The recording subclass of each kind of number.
        self._subclasses: dict[Any, Any] = {}
        for kind in (mpmath.mpf, float):
            self._subclasses[kind] = type(kind.__name__, (kind,), methods)

    def _method(self, name: str, is_reflected: bool) -> Callable[..., Any]:
        """Make a recording number's method for one operation, such as __sub__ or __rsub__."""

        def method(*operands: Any) -> Any:
            plain = [self._plain(operand) for operand in operands]
            if is_reflected:
                plain.reverse()
            result = getattr(operator, name)(*plain)
            if name in _RECORDED:
                # A comparison's True counts as positive. The sign is kept as text, since an array
                # of signs could not be compared with another by a plain !=.
                self._signs.append(str(result.real > 0))
            return self._recording(result)

        return method

    def _plain(self, x: Any) -> Any:
        """Turn a recording number into an ordinary one, and leave all else as it is."""
        for kind, subclass in self._subclasses.items():
            if type(x) is subclass:
                return kind(x)
        return x

    def _recording(self, x: Any) -> Any:
        """Turn a float or an `mpmath.mpf` into a recording one, and leave all else as it is."""
        for kind, subclass in self._subclasses.items():
            if isinstance(x, kind):
                return subclass(x)
        return x

    def signs(self, function: Callable[[Any], Any], x: Any) -> Signs:
        """Call a function at the `mpmath.mpf` x, and return the signs that it records.

        A function that raises is called again with float(x), and the signs are those of that call.
        """
        for argument in (x, float(x)):
            self._signs.clear()
            # A real error is not lost: it is raised when the function is sampled without recording.
            with suppress(Exception):
                function(self._recording(argument))
                break
        return tuple(self._signs)


def landmarks(signs_at: Callable[[float], Signs], grid: Sequence[float]) -> list[float]:
    """Find the points at which signs_at(t) changes, by bisecting between the points of a grid.

    The list is empty if there is no change, and also if there are so many that they must be noise.
    `signs_at` is called again at the same points, so it should be cached.
    """
    brackets = list(pairwise(grid))
    while True:
        brackets = [(low, high) for low, high in brackets if signs_at(low) != signs_at(high)]
        if len(brackets) > MOST_LANDMARKS:
            return []  # noise
        if all(high - low <= RESOLUTION * (1 + low) for low, high in brackets):
            return [low for low, _ in brackets]
        halves = []
        for low, high in brackets:
            middle = (low + high) / 2
            halves += [(low, middle), (middle, high)]
        brackets = halves
