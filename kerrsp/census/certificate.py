"""A certificate and its file. A certificate holds only claims, and `checking` proves them.

A piece claims that two Chebyshev series, its `curves`, lie within 2^-radius_bits of a mode's ω and
A over an interval of θ = arcsin |a|. In the file, `radius_bits` has the key "places".
"""

import json
from collections.abc import Sequence
from dataclasses import dataclass
from fractions import Fraction
from pathlib import Path
from typing import Annotated, Any

import msgspec
from flint import acb, arb

from ..engine.labels import AZIMUTHAL, DEGREE, OVERTONE, SPIN, SPIN_WEIGHT, check_degree, mode_of
from ..errors import InputError
from ..maths.counts.pieces import Piece
from ..numbers import parameters
from ..numerics.chebyshev import MOST_BITS, Series
from ..problem.labels import Mode
from ..runs import files

FORMAT, VERSION = "kerrsp-certificate", 1
LABELS = SPIN_WEIGHT, DEGREE, AZIMUTHAL, OVERTONE
PARTS = "omega", "separation"
#: No proof needs a larger file, or a polynomial of higher degree.
MAX_BYTES, MAX_DEGREE = 2**26, 1000
#: No ω or A of the domain is larger.
LARGEST = 10_000
#: A piece ends at or below this θ = arcsin |a|, which is just short of π/2.
LAST_THETA = "1.5707"
#: The lowest Im ω that a strip may reach. At a = 0 the highest overtone, n = 100, is near -25.
LOWEST_STRIP = "-30"
Number = int | float | str
Whole = int | Annotated[str, msgspec.Meta(pattern=r"\A-?[0-9]{1,1000}\Z")]
Coefficients = Annotated[
    list[tuple[Whole, Whole]], msgspec.Meta(min_length=1, max_length=MAX_DEGREE)
]


@dataclass(frozen=True)
class Certificate:
    """The claim that these pieces hold the curve of `mode`, for every spin from 0 to `a`."""

    mode: Mode
    a: Fraction
    #: At a = 0 the mode is the only one with Im ω between these two.
    strip: tuple[Fraction, Fraction]
    #: The pieces are in θ = arcsin |a|, and have -m for m if a < 0.
    pieces: list[Piece]

    def __str__(self) -> str:
        mode = self.mode
        return f"s={mode.s} l={mode.l} m={mode.m} n={mode.n} a=0..{parameters.spell(self.a)}"


def _least_scale(curves: Sequence[Series]) -> int:
    """Find the least scale ≥ 0 at which 2^scale × every real and imaginary part is an integer."""
    scale = 0
    for curve in curves:
        for coefficient in curve.coefficients:
            for part in (coefficient.real, coefficient.imag):
                _, exponent = part.man_exp()  # part = mantissa × 2^exponent
                scale = max(scale, -int(exponent))
    return scale


def _scaled_text(number: arb, scale: int) -> str:
    """Write 2^scale × `number` in decimal. `scale` must be large enough to make that an integer."""
    mantissa, exponent = number.man_exp()
    return str(int(mantissa) << (int(exponent) + scale))


def piece_to_json(piece: Piece) -> dict[str, Any]:
    """Convert a piece to JSON. A coefficient is two integers over 2^scale, written as text."""
    scale = _least_scale(piece.curves)
    theta = [str(piece.first), str(piece.last)]
    document: dict[str, Any] = {"theta": theta, "places": piece.radius_bits, "scale": scale}
    for name, curve in zip(PARTS, piece.curves, strict=True):
        document[name] = [
            [_scaled_text(coefficient.real, scale), _scaled_text(coefficient.imag, scale)]
            for coefficient in curve.coefficients
        ]
    return document


class _StoredPiece(msgspec.Struct, forbid_unknown_fields=True):
    theta: tuple[Number, Number]
    places: Number
    scale: Number
    omega: Coefficients
    separation: Coefficients


class _Stored(msgspec.Struct, forbid_unknown_fields=True):
    format: str
    version: int
    s: Number
    l: Number
    m: Number
    n: Number
    a: Number
    strip: tuple[Number, Number]
    pieces: list[Any]


def _series(name: str, stored: Coefficients, scale: int) -> Series:
    """Read the series of ω or A, whose coefficients are stored as integers over 2^scale."""
    coefficients = []
    for pair in stored:
        real, imaginary = map(int, pair)
        if max(abs(real), abs(imaginary)) > LARGEST << scale:
            raise InputError(f"a coefficient of {name} is larger than any mode has")
        # arb((k, e)) is exactly k × 2^e.
        coefficients.append(acb(arb((real, -scale)), arb((imaginary, -scale))))
    return Series(coefficients)


def piece_from_json(document: Any, mode: Mode) -> Piece:
    """Read one piece of a mode's curve from JSON. `mode` has the m that goes with a ≥ 0."""
    stored = files.checked(document, _StoredPiece, where="its form")
    first, last = (parameters.real("theta", end, "0", LAST_THETA) for end in stored.theta)
    scale = parameters.integer("scale", stored.scale, 0, MOST_BITS)
    curves = [_series(name, getattr(stored, name), scale) for name in PARTS]
    radius_bits = parameters.integer("places", stored.places, 1, MOST_BITS)
    return Piece(mode.s, mode.m, first, last, curves, radius_bits)


def write(certificate: Certificate, path: Path) -> None:
    """Save a certificate as JSON, with a line for each piece."""
    head = {"format": FORMAT, "version": VERSION}
    head |= {label.name: getattr(certificate.mode, label.name) for label in LABELS}
    head["a"] = parameters.spell(certificate.a)
    head["strip"] = [parameters.spell(end) for end in certificate.strip]
    lines = ",\n".join(json.dumps(piece_to_json(piece)) for piece in certificate.pieces)
    open_head = json.dumps(head).removesuffix("}")  # left open, so that "pieces" can be added
    with files.atomic(path) as stream:
        stream.write(f'{open_head}, "pieces": [\n{lines}\n]}}\n')


def _from_json(document: Any) -> Certificate:
    """Build a certificate from its parsed file, and refuse any field that is out of its range."""
    stored = files.checked(document, _Stored, where="its form")
    labels: dict[str, Any] = {}
    for label in LABELS:
        labels[label.name] = label.read(getattr(stored, label.name))
    check_degree(labels)
    mode = mode_of(labels)
    spin = parameters.real("a", stored.a, SPIN.low, SPIN.high)
    bottom, top = (parameters.real("strip", end, LOWEST_STRIP, "0") for end in stored.strip)
    pieces = []
    for number, piece in enumerate(stored.pieces, 1):
        try:
            pieces.append(piece_from_json(piece, mode.at_spin(spin)))
        except InputError as error:
            raise InputError(f"piece {number}: {error}") from None
    return Certificate(mode, spin, (bottom, top), pieces)


def read(path: Path) -> Certificate:
    """Read a certificate from a file. This checks its form, and proves none of its claims."""
    document = files.parse_json(files.read_text(path, MAX_BYTES), str(path))
    files.check_format(document, FORMAT, VERSION, path)
    try:
        return _from_json(document)
    except InputError as error:
        raise InputError(f"{path} is not a whole certificate: {error}") from None
