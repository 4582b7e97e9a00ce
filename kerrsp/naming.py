"""The public address of a class or function, which is all that a pickle of it records."""

from typing import TypeVar

T = TypeVar("T")


def exported(thing: T) -> T:
    """Make a pickle find a class or function as kerrsp.NAME, so that its own file may move."""
    thing.__module__ = "kerrsp"
    return thing
