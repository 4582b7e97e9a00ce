"""The command `project`."""

import json
import math
import sys
from collections.abc import Mapping
from pathlib import Path
from typing import TYPE_CHECKING, Annotated, Any

import typer

from ..errors import AccuracyError, InputError
from ..progress import progress
from . import common
from .ringdown import OVERTONES

if TYPE_CHECKING:
    from ..objects.ringdown_modes import RingdownMode
    from ..objects.snapshot import Amplitude, Amplitudes, Snapshot

    Series = Mapping[RingdownMode, Amplitudes]

#: The parameters of the simulation, those that a file may lack a column for, and the modes'.
PARAMETERS = ("s", "m", "a", "slicing", "time", "j", "l", "n")
NO_DIGIT = (
    "No mode has a digit: the data are too noisy, too narrow for their points, or hold an "
    "outlier. After a pulse, give later slices too, on which it has spread."
)
WITHOUT_RATE = "Without dpsi, a wrong code may also look noisy. Save dpsi, or closer slices."
IN_2M = "The modes are conserved if the time is in units of 2M. Double it, and halve any dpsi."


def _series(snapshot: "Snapshot", modes: "list[RingdownMode]") -> "Series":
    """Project each mode at each time. For one that cannot be solved for, print the reason."""
    from ..objects.ringdown_modes import label

    series = {}
    with progress("projecting", len(modes)) as advance:
        for mode in modes:
            try:
                series[mode] = snapshot.series(mode)
            except AccuracyError as error:
                print(f"{label(mode)}: failed: {error}", file=sys.stderr)
            advance()
    return series


def _record(amplitude: "Amplitude") -> dict[str, object]:
    """Give an amplitude's keys in JSON."""
    value = {"re": amplitude.real, "im": amplitude.imag} if amplitude.digits else None
    error = amplitude.error if math.isfinite(amplitude.error) else None
    return {"value": value, "error": error, "time": amplitude.time}


def _document(snapshot: "Snapshot", series: "Series") -> dict[str, Any]:
    """Gather each mode's best amplitude and its series, for JSON."""
    records = []
    for mode, best in zip(series, snapshot.amplitudes(series), strict=True):
        omega = {"re": best.omega.real, "im": best.omega.imag}
        history = [_record(amplitude) for amplitude in series[mode]]
        records.append({**mode._asdict(), **_record(best), "omega": omega, "series": history})
    return {"amplitudes": records}


def _print_series(series: "Series") -> None:
    """Print each mode's amplitude at each time, as CSV. One with no digit has empty cells."""
    print("l,n,mirror,branch,time,amplitude_re,amplitude_im,error")
    for mode, amplitudes in series.items():
        for x in amplitudes:
            parts = (x.real, x.imag) if x.digits else ("", "")
            branch = "" if mode.branch is None else mode.branch
            print(mode.l, mode.n, int(mode.mirror), branch, x.time, *parts, x.error, sep=",")


def _print_best(snapshot: "Snapshot", series: "Series") -> None:
    """Print each mode's best amplitude."""
    from ..objects.ringdown_modes import label

    for mode, best in zip(series, snapshot.amplitudes(series), strict=True):
        when = f"  from τ = {best.time:g}" if best.digits else ""
        print(f"{label(mode):15} omega={best.omega:.6f}  amplitude={best}{when}".replace("j", "i"))


def _verdict(arguments: dict[str, Any], series: "Series", require: float) -> tuple[str, list[str]]:
    """Judge the drift of some modes. Give the result, and the lines that explain it."""
    from ..objects.snapshot import Snapshot
    from ..simulation.drift import Conservation

    conservation = Conservation(series, require)
    *lines, headline = conservation.lines()
    if conservation.result == "FAIL":
        in_m = arguments | {"time": 2 * arguments["time"]}
        if "dpsi" in arguments:
            in_m["dpsi"] = arguments["dpsi"] / 2
        if Conservation(_series(Snapshot(**in_m), list(series)), require).result == "PASS":
            lines.append(IN_2M)
    if conservation.result == "INCOMPLETE" and "dpsi" not in arguments:
        lines.append(WITHOUT_RATE)
    return conservation.result, [*lines, headline]


def _words(words: list[str]) -> dict[str, str]:
    """Read the name=value words, and refuse an unknown name."""
    from ..numbers import parameters
    from ..numbers.numerals import shorten

    given = parameters.assignments(words)
    for name in sorted(given.keys() - set(PARAMETERS)):
        hint = parameters.suggest(name, PARAMETERS)
        raise InputError(f"project has no parameter {shorten(name)}; {hint}")
    return given


def project(
    file: Annotated[
        str, typer.Argument(help="A table with the columns time, rho, j or u, psi and any dpsi.")
    ],
    words: Annotated[
        list[str] | None,
        typer.Argument(
            metavar="NAME=VALUE...",
            help="Such as: s=-2 m=2 a=0.7. Also slicing, minimal by default; and lists l and n, "
            f"which are by default the loudest harmonic with its neighbours, and {OVERTONES}.",
        ),
    ] = None,
    require: Annotated[
        str | None,
        typer.Option(
            metavar="N",
            help="Judge the code: each fundamental mode, or each n given, must keep N digits.",
        ),
    ] = None,
    as_series: Annotated[
        bool, typer.Option("--series", help="Print each mode at each time, as CSV.")
    ] = False,
    as_json: Annotated[bool, typer.Option("--json", help="Print JSON, with the series.")] = False,
    plot: Annotated[
        Path | None,
        typer.Option(
            metavar="FILE", help="Draw the series and its drift, in a .png, .pdf or .svg."
        ),
    ] = None,
    columns: common.Columns = None,
    dataset: common.Dataset = None,
) -> int:
    """Project each mode's amplitude out of a simulation's slices, with its error."""
    from ..numbers import parameters
    from ..objects.snapshot import Snapshot
    from ..simulation import reading

    given = _words(words or [])
    l, n = given.pop("l", None), given.pop("n", None)
    digits = None if require is None else parameters.requirement(require)
    common.prepare_picture(plot)
    arguments, notes = reading.read(file, given, columns or [], dataset)
    for note in notes:
        print(note, file=sys.stderr)
    snapshot = Snapshot(**arguments)
    modes = snapshot.modes(l, n or OVERTONES)
    series = _series(snapshot, modes)
    # An overtone magnifies a code's error many times over, so it is judged only on request.
    judged = {mode: each for mode, each in series.items() if n or mode.n == 0}
    result, lines = _verdict(arguments, judged, digits) if digits else ("", [])
    if as_json:
        verdict = {"result": result, "findings": lines} if digits else {}
        print(json.dumps(_document(snapshot, series) | verdict))
    elif as_series:
        _print_series(series)
    else:
        _print_best(snapshot, series)
    if lines and not as_json:
        print("", *lines, sep="\n", file=sys.stderr if as_series else sys.stdout)
    if plot:
        from ..simulation.picture import draw

        draw(judged if digits else series, digits, plot)
    has_digit = any(amplitude.digits for amplitude in snapshot.amplitudes(series))
    if not has_digit:
        print(NO_DIGIT, file=sys.stderr)
    return 0 if has_digit and len(series) == len(modes) and result in ("", "PASS") else 1
