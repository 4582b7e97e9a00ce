"""The public address of a class or function, which is all that a pickle of it records."""

from typing import TypeVar

T = TypeVar("T")


def exported(thing: T) -> T:
    """Make pickles refer to a class or function as kerrsp.NAME.

    Old pickles then still load after the definition has moved to another file.
    """
    thing.__module__ = "kerrsp"
    return thing
