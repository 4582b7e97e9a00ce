"""A `Ringdown` that kerrsp 0.4.0 pickled looks here for the class of its functions."""

from ..quantities.userfunctions import UserFunction

__all__ = ["UserFunction"]
