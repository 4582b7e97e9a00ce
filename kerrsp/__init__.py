"""Validation and benchmark suite for Kerr quasinormal-mode numerics.

Every quantity is a function that returns a `Value`:

>>> import kerrsp
>>> print(kerrsp.omega(s=-2, l=2, m=2, n=0, a=0.7, digits=10))
0.53260024355-0.08079287316i

Bad input raises `InputError`. A value that cannot be given to the requested digits raises
`AccuracyError`. The public interface is the names in `__all__`, and the module
`strategies`. Other submodules are internal.
"""

from typing import TYPE_CHECKING

from .errors import AccuracyError as AccuracyError
from .errors import InputError as InputError
from .errors import KerrspError as KerrspError
from .errors import MissingPackage as MissingPackage
from .errors import SingularError as SingularError
from .errors import TooManyDigits as TooManyDigits
from .errors import TrackingError as TrackingError

__version__ = "0.5.0"

#: The module of each public name that is no quantity. It is loaded on first use, so that importing
#: kerrsp costs nothing.
_HOMES = {
    "errors": "AccuracyError InputError KerrspError MissingPackage SingularError TooManyDigits "
    "TrackingError",
    "numbers.value": "Value",
    "numbers.plain": "Array Complex Real",
    "objects.eigenfunction": "Eigenfunction",
    "objects.jacobi": "jacobi_recurrence",
    "objects.operator": "RadialOperator",
    "objects.perturbation": "frequency_shift",
    "objects.polynomials": "CanonicalPolynomials HeunPolynomials",
    "objects.ringdown": "Ringdown",
    "objects.ringdown_modes": "RingdownMode",
    "objects.snapshot": "Amplitude Amplitudes Snapshot",
    "census.finding": "FoundMode ModeList find_modes",
    "interactive.calls": "check study",
    "interactive.results": "Results",
}

if TYPE_CHECKING:  # editors and type checkers see the same names here
    from .census.finding import FoundMode as FoundMode
    from .census.finding import ModeList as ModeList
    from .census.finding import find_modes as find_modes
    from .interactive.calls import check as check
    from .interactive.calls import study as study
    from .interactive.results import Results as Results
    from .numbers.plain import Array as Array
    from .numbers.plain import Complex as Complex
    from .numbers.plain import Real as Real
    from .numbers.value import Value as Value
    from .objects.eigenfunction import Eigenfunction as Eigenfunction
    from .objects.jacobi import jacobi_recurrence as jacobi_recurrence
    from .objects.operator import RadialOperator as RadialOperator
    from .objects.perturbation import frequency_shift as frequency_shift
    from .objects.polynomials import CanonicalPolynomials as CanonicalPolynomials
    from .objects.polynomials import HeunPolynomials as HeunPolynomials
    from .objects.ringdown import Ringdown as Ringdown
    from .objects.ringdown_modes import RingdownMode as RingdownMode
    from .objects.snapshot import Amplitude as Amplitude
    from .objects.snapshot import Amplitudes as Amplitudes
    from .objects.snapshot import Snapshot as Snapshot
    from .quantities import *  # noqa: F403
else:

    def _find(name: str) -> object:
        """Import and return the thing that has a public name, or None if nothing has that name."""
        from importlib import import_module
        from importlib.util import find_spec

        if name == "__all__":
            from .quantities.catalogue import QUANTITIES

            other_names = " ".join(_HOMES.values()).split()
            return sorted([*QUANTITIES, *other_names])
        if name == "strategies":
            return import_module(f"{__name__}.{name}")
        for module, names in _HOMES.items():
            if name in names.split():
                return getattr(import_module(f"{__name__}.{module}"), name)
        # A private name or a submodule is no quantity, so the catalogue need not be loaded.
        if name.startswith("_") or not name.isidentifier() or find_spec(f"{__name__}.{name}"):
            return None
        from .quantities.catalogue import QUANTITIES

        return QUANTITIES[name].function if name in QUANTITIES else None

    def __getattr__(name: str) -> object:
        if (thing := _find(name)) is None:
            raise AttributeError(f"module 'kerrsp' has no attribute {name!r}")
        globals()[name] = thing  # Python then finds the name without calling __getattr__ again
        return thing

    def __dir__() -> list[str]:
        return [*_find("__all__"), "__version__"]
