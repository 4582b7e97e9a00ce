"""Validation and benchmark suite for Kerr quasinormal-mode numerics.

Every quantity is a function `kerrsp.NAME(**parameters, digits=64)` that returns a `Value`:

>>> import kerrsp
>>> print(kerrsp.omega(s=-2, l=2, m=2, n=0, a=0.7, digits=10))
0.53260024355-0.08079287316i

Bad input raises `InputError`. A value that cannot be given to the requested digits raises
`AccuracyError`. The public interface is the names in `__all__`; submodules are internal.
"""

from .errors import AccuracyError, InputError, KerrspError, SingularError, TrackingError

__version__ = "0.1.0"

_EAGER = [AccuracyError, InputError, KerrspError, SingularError, TrackingError]


def __getattr__(name: str):  # type: ignore[no-untyped-def]  # the type depends on the name
    """Load the mathematics on first use, so that importing kerrsp costs nothing."""
    if name == "__all__" or not (name.startswith("_") or _is_module(name)):
        from .quantities.api import PUBLIC

        if name == "__all__":
            return sorted([*PUBLIC, *(error.__name__ for error in _EAGER)])
        if name in PUBLIC:
            return PUBLIC[name]
    raise AttributeError(f"module 'kerrsp' has no attribute {name!r}")


def _is_module(name: str) -> bool:
    from importlib.util import find_spec

    return name.isidentifier() and find_spec(f"{__name__}.{name}") is not None


def __dir__() -> list[str]:
    return [*__getattr__("__all__"), "__version__"]
