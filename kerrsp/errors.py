"""The exceptions that kerrsp raises."""

from importlib.util import find_spec

from .naming import exported


@exported
class KerrspError(Exception):
    """Base of every error that kerrsp raises on purpose."""


@exported
class InputError(KerrspError, ValueError):
    """The input is malformed, or outside the domain or the stated limits. Exit status 2."""


@exported
class AccuracyError(KerrspError, ArithmeticError):
    """The input is valid, but no value can be given to the requested digits. Exit status 1."""


@exported
class SingularError(AccuracyError):
    """The value, or the chosen route to it, does not exist at this exceptional point."""


@exported
class TrackingError(AccuracyError):
    """The curve that a label names cannot be followed to the requested point."""


@exported
class TooManyDigits(AccuracyError):
    """The value can be given, but only to `allowed` digits."""

    def __init__(self, message: str, allowed: int = 0) -> None:
        super().__init__(message)
        self.allowed = allowed


#: The pip name of each module whose package is named otherwise.
_PACKAGES = {"PIL": "pillow", "xdist": "pytest-xdist", "flint": "python-flint"}


@exported
class MissingPackage(InputError, ImportError):
    """An optional package is needed, and is not installed."""


def missing(purpose: str, *modules: str) -> MissingPackage:
    """Build the error that says which packages `purpose` needs, and how to install them."""
    names = [_PACKAGES.get(name, name) for name in modules]
    return MissingPackage(f"{purpose} needs {', '.join(names)}; run: pip install {' '.join(names)}")


def require(purpose: str, *modules: str) -> None:
    """Raise `MissingPackage` unless every one of `modules` is installed."""
    absent = [name for name in modules if not find_spec(name)]
    if absent:
        raise missing(purpose, *absent)
