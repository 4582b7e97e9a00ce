"""Validation and benchmark suite for Kerr quasinormal-mode numerics.

Every quantity is a function that returns a `Value`:

>>> import kerrsp
>>> print(kerrsp.omega(s=-2, l=2, m=2, n=0, a=0.7, digits=10))
0.53260024355-0.08079287316i

Bad input raises `InputError`. A value that cannot be given to the requested digits raises
`AccuracyError`. The public interface is the names in `__all__`; submodules are internal.
"""

from typing import TYPE_CHECKING

from .errors import AccuracyError as AccuracyError
from .errors import InputError as InputError
from .errors import KerrspError as KerrspError
from .errors import SingularError as SingularError
from .errors import TrackingError as TrackingError

__version__ = "0.4.1"

if TYPE_CHECKING:  # editors and type checkers see the names that `_public` loads on first use
    from .census.finding import find_modes as find_modes
    from .numbers.value import Value as Value
    from .objects import *  # noqa: F403
    from .quantities import *  # noqa: F403
else:

    def _public() -> dict[str, object]:
        from . import errors, objects
        from .census.finding import find_modes
        from .numbers.value import Value
        from .quantities.catalogue import QUANTITIES

        found = {name: entry.function for name, entry in QUANTITIES.items()}
        found |= {name: getattr(objects, name) for name in objects.__all__}
        found |= {name: x for name, x in vars(errors).items() if name.endswith("Error")}
        return found | {"Value": Value, "find_modes": find_modes}

    def __getattr__(name: str) -> object:
        """Load the mathematics on first use, so that importing kerrsp costs nothing."""
        from importlib.util import find_spec

        is_module = name.isidentifier() and find_spec(f"{__name__}.{name}") is not None
        if name == "__all__" or not (name.startswith("_") or is_module):
            public = _public()
            globals().update(public, __all__=sorted(public))
            if name in globals():
                return globals()[name]
        raise AttributeError(f"module 'kerrsp' has no attribute {name!r}")

    def __dir__() -> list[str]:
        return [*_public(), "__version__"]
