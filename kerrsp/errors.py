"""The exceptions that kerrsp raises."""


class KerrspError(Exception):
    """Base of every error that kerrsp raises on purpose."""


class InputError(KerrspError, ValueError):
    """The input is malformed, or outside the domain or the stated limits. Exit status 2."""


class AccuracyError(KerrspError, ArithmeticError):
    """The input is valid, but no value can be given to the requested digits. Exit status 1."""


class SingularError(AccuracyError):
    """The value, or the chosen route to it, does not exist at this exceptional point."""


class TrackingError(AccuracyError):
    """The curve that a label names cannot be followed to the requested point."""


class TooManyDigits(AccuracyError):
    """The value can be given, but only to `allowed` digits."""

    def __init__(self, message: str, allowed: int = 0) -> None:
        super().__init__(message)
        self.allowed = allowed
