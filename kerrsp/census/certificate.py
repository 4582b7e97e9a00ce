"""A certificate and its file. A certificate holds only claims, and `checking` proves them."""

import json
import re
from dataclasses import dataclass
from fractions import Fraction
from pathlib import Path
from typing import Any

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
_WHOLE = re.compile(r"-?\d{1,1000}", re.ASCII)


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


def _fields(document: Any, *names: str) -> list[Any]:
    if not isinstance(document, dict):
        raise InputError(f"expected an object with {', '.join(names)}")
    if missing := [name for name in names if name not in document]:
        raise InputError(f"{', '.join(missing)} is missing")
    if unknown := sorted(document.keys() - set(names)):
        raise InputError(f"the key {unknown[0][:40]!r} is not known")
    return [document[name] for name in names]


def _pair(name: str, raw: Any) -> list[Any]:
    if not isinstance(raw, list) or len(raw) != 2:
        raise InputError(f"{name} must be a list of two numbers")
    return raw


def _series(name: str, raw: Any, scale: int) -> Series:
    if not isinstance(raw, list) or not 0 < len(raw) <= MAX_DEGREE:
        raise InputError(f"{name} must be a list of 1 to {MAX_DEGREE} coefficients")
    pairs = [_pair(f"each coefficient of {name}", x) for x in raw]
    numbers = [x for pair in pairs for x in pair]
    if not all(isinstance(x, (str, int)) and _WHOLE.fullmatch(str(x)) for x in numbers):
        raise InputError(f"the coefficients of {name} must be integers")
    if any(abs(int(x)) > LARGEST << scale for x in numbers):
        raise InputError(f"a coefficient of {name} is larger than any mode has")
    return Series([acb(*(arb((int(x), -scale)) for x in pair)) for pair in pairs])


def piece_from_json(document: Any, mode: Mode) -> Piece:
    """Read one piece of a mode's curve from JSON. `mode` has the m that goes with a ≥ 0."""
    theta, radius_bits, scale, *parts = _fields(document, "theta", "places", "scale", *PARTS)
    first, last = (parameters.real("theta", x, "0", "1.5707") for x in _pair("theta", theta))
    scale = parameters.integer("scale", scale, 0, MOST_BITS)
    curves = [_series(name, raw, scale) for name, raw in zip(PARTS, parts, strict=True)]
    radius_bits = parameters.integer("places", radius_bits, 1, MOST_BITS)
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
    keys = "format", "version", *"slmna", "strip", "pieces"
    *_, s, l, m, n, a, strip, raw = _fields(document, *keys)
    labels: dict[str, Any] = {x.name: x.read(y) for x, y in zip(LABELS, (s, l, m, n), strict=True)}
    check_degree(labels)
    mode, spin, pieces = mode_of(labels), parameters.real("a", a, SPIN.low, SPIN.high), []
    bottom, top = (parameters.real("strip", x, "-30", "0") for x in _pair("strip", strip))
    if not isinstance(raw, list):
        raise InputError("pieces must be a list")
    for number, piece in enumerate(raw, 1):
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
