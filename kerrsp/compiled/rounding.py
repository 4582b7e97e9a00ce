"""From wide numbers to decimals, rounded as `numbers.printing` rounds a ball."""

from decimal import Decimal
from fractions import Fraction

import numpy as np

from ..numbers.numerals import Numeral
from ..numbers.printing import SLACK
from .wides import Wides


class Rounded:
    """Some values as whole numbers of their last decimal places. `is_known` marks those not NaN."""

    def __init__(self, values: Wides, digits: int) -> None:
        self.is_known = np.isfinite(values.hi)
        sizes = np.where(self.is_known, abs(values.hi), 1)
        self._places = np.floor(np.log10(sizes) + SLACK).astype(int) - digits
        distinct, which = np.unique(self._places, return_inverse=True)
        units = Wides.of_exact(Fraction(10) ** place for place in distinct.tolist())[which]
        scaled = values * Wides.of_exact(Fraction(10) ** -k for k in distinct.tolist())[which]
        hi, lo = scaled.hi, scaled.lo
        whole = np.rint(hi)
        self._wholes = Wides.joined(whole, np.rint((hi - whole) + lo))
        # Each part is scaled by itself, so that a part far below the other keeps its own bits.
        real, imaginary = (part * units for part in (self._wholes.real, self._wholes.imag))
        #: The decimals, each rounded to a complex double.
        self.doubles = real.hi + 1j * imaginary.hi

    def numeral(self, k: int) -> Numeral:
        """Build the k-th decimal."""
        hi, lo, _ = self._wholes.parts[k].tolist()
        parts = int(hi.real) + int(lo.real), int(hi.imag) + int(lo.imag)
        place = self._places[k]
        re, im = (Decimal(f"{part}e{place}") if part else Decimal(0) for part in parts)
        return Numeral(re, im)
