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
    from ..objects.ringdown import Ringdown, RingdownMode

DATA, LABELS = ("s", "m", "a", "j", "f", "g", "slicing"), ("l", "n")
#: The overtones that are listed unless told.
OVERTONES = "0..3"


def _listed(ring: "Ringdown", modes: "list[RingdownMode]", as_json: bool) -> "list[RingdownMode]":
    """Print a line for each mode, or on standard error why it has none. Return those printed."""
    from ..numbers.evidence import weakest

    found = {}
    for mode in modes:
        label = f"l={mode.l} n={mode.n}" + ("" if mode.branch is None else f" branch={mode.branch}")
        label += " mirror" * mode.mirror
        try:
            (omega,), (amplitude,) = ring.frequencies([mode]), ring.amplitudes([mode])
        except AccuracyError as error:
            print(f"{label}: failed: {error}", file=sys.stderr)
            continue
        found[mode] = amplitude
        whole = mode._asdict() | {"omega": omega.to_json()["value"]} | amplitude.to_json()
        line = f"{label:15} omega={omega!s:>{2 * omega.digits + 12}}  amplitude={amplitude}"
        print(json.dumps(whole) if as_json else line, flush=True)
    if found and not as_json:
        evidence = weakest(x.evidence for x in found.values())
        print(f"{len(found)} modes; {amplitude.digits} digits, {evidence}", file=sys.stderr)
    return list(found)


def ringdown(
    words: Annotated[
        list[str],
        typer.Argument(
            metavar="NAME=VALUE...",
            help="Such as: s=-2 m=2 a=0.7 j=2 f=[1]. Also g and slicing; and lists l and n, "
            f"which are by default j with its neighbours, and {OVERTONES}.",
        ),
    ],
    digits: Annotated[str, typer.Option(metavar="N", help="Right digits of each value.")] = "16",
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
    from ..objects.ringdown import Ringdown
    from ..quantities import catalogue

    given = parameters.assignments(words)
    for name in sorted(given.keys() - {*DATA, *LABELS}):
        hint = parameters.suggest(name, [*DATA, *LABELS])
        raise InputError(f"ringdown has no parameter {shorten(name)}; {hint}")
    l, n = given.pop("l", None), given.pop("n", OVERTONES)
    ring = Ringdown(**given, digits=parameters.digit_count(digits))  # type: ignore[arg-type]
    modes = ring.modes(l, n)
    common.prepare_picture(plot)
    if plot:  # an evolution has narrower limits
        catalogue.case_of("ringdown_waveform", {**given, "time": 0})
    listed = _listed(ring, modes, as_json)
    if plot:
        from ..validation.figures.ringdown import draw

        with clock("drawing"):
            draw(ring, listed, " ".join(f"{name}={x}" for name, x in given.items()), plot)
    return 0 if len(listed) == len(modes) else 1
