"""The types that the public functions take."""

from collections.abc import Iterable
from typing import Any, SupportsComplex, SupportsFloat, SupportsIndex, TypeAlias

#: Text such as "0.5-0.1i" or "1/3", or a number of Python, numpy, mpmath or kerrsp.
Number: TypeAlias = str | complex | SupportsComplex | SupportsFloat
#: A number, or an array, list or range of numbers.
Numbers: TypeAlias = Number | Iterable[Any]
Integers: TypeAlias = SupportsIndex | Iterable[Any]
#: Coefficients from the constant term up, or such text as "1,0,2i".
Polynomial: TypeAlias = Number | Iterable[Number]
