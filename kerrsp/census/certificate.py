"""A certificate and its file. A certificate holds only claims, and `checking` proves them."""

import json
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
        x = self.mode
        return f"s={x.s} l={x.l} m={x.m} n={x.n} a=0..{parameters.spell(self.a)}"


def piece_to_json(piece: Piece) -> dict[str, Any]:
    """Convert a piece to JSON. A coefficient is two integers over 2^scale, written as text."""
    numbers = [[(x.real.man_exp(), x.imag.man_exp()) for x in c.coefficients] for c in piece.curves]
    scale = max(0, *(-int(power) for curve in numbers for pair in curve for _, power in pair))
    parts = [
        [[str(int(top) << int(power) + scale) for top, power in pair] for pair in curve]
        for curve in numbers
    ]
    theta = [str(piece.first), str(piece.last)]
    head = {"theta": theta, "places": piece.radius_bits, "scale": scale}  # "places" counts bits
    return head | dict(zip(PARTS, parts, strict=True))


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
    coefficients = []
    for pair in stored:
        real, imaginary = map(int, pair)
        if max(abs(real), abs(imaginary)) > LARGEST << scale:
            raise InputError(f"a coefficient of {name} is larger than any mode has")
        coefficients.append(acb(arb((real, -scale)), arb((imaginary, -scale))))
    return Series(coefficients)


def piece_from_json(document: Any, mode: Mode) -> Piece:
    """Read one piece of a mode's curve from JSON. `mode` has the m that goes with a ≥ 0."""
    stored = files.checked(document, _StoredPiece, "its form")
    first, last = (parameters.real("theta", x, "0", "1.5707") for x in stored.theta)
    scale = parameters.integer("scale", stored.scale, 0, MOST_BITS)
    curves = [_series(name, getattr(stored, name), scale) for name in PARTS]
    radius_bits = parameters.integer("places", stored.places, 1, MOST_BITS)
    return Piece(mode.s, mode.m, first, last, curves, radius_bits)


def write(certificate: Certificate, path: Path) -> None:
    """Save a certificate as JSON, with a line for each piece."""
    head = {"format": FORMAT, "version": VERSION}
    head |= {x.name: getattr(certificate.mode, x.name) for x in LABELS}
    head["a"] = parameters.spell(certificate.a)
    head["strip"] = [*map(parameters.spell, certificate.strip)]
    lines = ",\n".join(json.dumps(piece_to_json(piece)) for piece in certificate.pieces)
    with files.atomic(path) as stream:
        stream.write(f'{json.dumps(head)[:-1]}, "pieces": [\n{lines}\n]}}\n')


def _from_json(document: Any) -> Certificate:
    stored = files.checked(document, _Stored, "its form")
    labels: dict[str, Any] = {x.name: x.read(getattr(stored, x.name)) for x in LABELS}
    check_degree(labels)
    mode = mode_of(labels)
    spin = parameters.real("a", stored.a, SPIN.low, SPIN.high)
    bottom, top = (parameters.real("strip", x, "-30", "0") for x in stored.strip)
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
