"""The command `ringdown`."""

import json
import sys
from pathlib import Path
from typing import TYPE_CHECKING, Annotated

import typer

from ..errors import AccuracyError, InputError
from ..progress import clock
from . import common

if TYPE_CHECKING:
    from ..objects.ringdown import Ringdown
    from ..objects.ringdown_modes import RingdownMode

#: The parameters of the initial data, and then those that choose the modes.
PARAMETERS = ("s", "m", "a", "j", "f", "g", "slicing", "l", "n")
#: The overtones that are listed unless told.
OVERTONES = "0..3"
#: The usual digits. A function that works in doubles leaves an overtone fewer.
DIGITS, DIGITS_OF_FUNCTION = "16", "6"
#: Beside the digits of its two parts, a printed ω takes up to about this many characters.
OMEGA_PADDING = 12


def _print_amplitudes(
    ring: "Ringdown", modes: "list[RingdownMode]", as_json: bool
) -> "list[RingdownMode]":
    """Print each mode's ω and amplitude, and return the modes for which they could be computed.

    For any other mode, print the reason on standard error.
    """
    from ..numbers.evidence import weakest
    from ..objects import ringdown_modes

    amplitudes = {}
    for mode in modes:
        label = ringdown_modes.label(mode)
        try:
            (omega,) = ring.frequencies([mode])
            (amplitude,) = ring.amplitudes([mode])
        except AccuracyError as error:
            print(f"{label}: failed: {error}", file=sys.stderr)
            continue
        amplitudes[mode] = amplitude
        if as_json:
            record = mode._asdict() | {"omega": omega.to_json()["value"]} | amplitude.to_json()
            print(json.dumps(record), flush=True)
        else:
            width = 2 * omega.digits + OMEGA_PADDING
            print(f"{label:15} omega={omega!s:>{width}}  amplitude={amplitude}", flush=True)
    if amplitudes and not as_json:
        evidence = weakest(value.evidence for value in amplitudes.values())
        noun = "mode" if len(amplitudes) == 1 else "modes"
        print(f"{len(amplitudes)} {noun}; {amplitude.digits} digits, {evidence}", file=sys.stderr)
    return list(amplitudes)


def ringdown(
    words: Annotated[
        list[str],
        typer.Argument(
            metavar="NAME=VALUE...",
            help="Such as: s=-2 m=2 a=0.7 j=2 f=[1], or f=file.py:name for a function of r. "
            "Also g and slicing; and lists l and n, "
            f"which are by default j with its neighbours, and {OVERTONES}.",
        ),
    ],
    digits: Annotated[
        str | None,
        typer.Option(
            metavar="N", help=f"Right digits; {DIGITS}, or {DIGITS_OF_FUNCTION} for a function."
        ),
    ] = None,
    as_json: Annotated[bool, typer.Option("--json", help="Print JSON, a line for each.")] = False,
    plot: Annotated[
        Path | None,
        typer.Option(
            metavar="FILE", help="Draw the waveform, less ever more modes, in a .png, .pdf or .svg."
        ),
    ] = None,
) -> int:
    """List the amplitudes with which initial data excite the modes, and their mirrors."""
    from ..numbers import parameters
    from ..numbers.numerals import shorten
    from ..numbers.profiles import IN_FILE
    from ..objects.ringdown import Ringdown
    from ..quantities import catalogue

    given = parameters.assignments(words)
    for name in sorted(given):
        if name not in PARAMETERS:
            hint = parameters.suggest(name, PARAMETERS)
            raise InputError(f"ringdown has no parameter {shorten(name)}; {hint}")
    # l and n choose the modes. The other parameters describe the hole and the initial data.
    l = given.pop("l", None)
    n = given.pop("n", OVERTONES)
    if digits is None:
        digits = DIGITS_OF_FUNCTION if any(map(IN_FILE.fullmatch, given.values())) else DIGITS
    ring = Ringdown(**given, digits=parameters.digit_count(digits))  # type: ignore[arg-type]
    modes = ring.modes(l, n)
    common.prepare_picture(plot)
    if plot:
        # The plot needs the waveform, whose limits are narrower than those of the amplitudes.
        # Building its case, at any time, refuses bad parameters before any work is done.
        catalogue.case_of("ringdown_waveform", {**given, "time": 0})
    listed = _print_amplitudes(ring, modes, as_json)
    if plot:
        from ..validation.figures.ringdown import draw

        title = " ".join(f"{name}={value}" for name, value in given.items())
        with clock("drawing"):
            draw(ring, listed, title, plot)
    return 0 if len(listed) == len(modes) else 1
