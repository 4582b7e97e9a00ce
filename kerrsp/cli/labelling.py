"""The commands `modes` and `certify`."""

import json
import sys
from pathlib import Path
from typing import TYPE_CHECKING, Annotated

import typer

from ..errors import AccuracyError, InputError
from . import common

if TYPE_CHECKING:
    from ..census.certifying import Outcome
    from ..census.finding import ModeList

_MODES_PARAMETERS = ("s", "l", "m", "a", "re", "im")


def _print_modes(mode_list: "ModeList") -> None:
    """Print a line for each mode, and then their count with its evidence."""
    for n, omega, separation, branch in mode_list:
        label = "n=?" if n is None else f"n={n}"
        if branch is not None:  # one of the two curves that share n = 8
            label += f" branch={branch}"
        print(f"{label} omega={omega} A={separation}")
    noun = "mode" if mode_list.count == 1 else "modes"
    summary = f"{mode_list.count} {noun}, and no other: "
    if mode_list.evidence == "enclosed":
        summary += "the count is proved"
    else:
        summary += "counted by plain winding, which is no proof"
    if mode_list.count:
        summary += f"; {mode_list.digits} digits, {mode_list.evidence}"
    print(summary, flush=True)
    for note in mode_list.notes:
        print(note, file=sys.stderr)


def modes(
    words: Annotated[
        list[str],
        typer.Argument(
            metavar="NAME=VALUE...", help="Such as: s=-2 l=2 m=2 a=0.7 re=0.05..1 im=-1.1..-0.03"
        ),
    ],
    digits: Annotated[str, typer.Option(metavar="N", help="Right digits of each mode.")] = "64",
    prove: Annotated[
        bool, typer.Option("--prove/--no-prove", help="Prove the count; or count by plain winding.")
    ] = True,
    as_json: Annotated[bool, typer.Option("--json", help="Print JSON.")] = False,
    plot: Annotated[
        Path | None, typer.Option(metavar="FILE", help="Draw them in a .png, .pdf or .svg.")
    ] = None,
) -> int:
    """List every mode in a rectangle of the ω plane, with a proved count."""
    from ..census.finding import find_modes
    from ..numbers import parameters
    from ..numbers.numerals import shorten

    given = parameters.assignments(words)
    for name in given:
        if name not in _MODES_PARAMETERS:
            raise InputError(
                f"modes has no parameter {shorten(name)}; it takes s, l, m, a, re and im"
            )
    missing = [name for name in _MODES_PARAMETERS if name not in given]
    if missing:
        raise InputError(f"modes needs {', '.join(missing)}")
    common.prepare_picture(plot)
    mode_list = find_modes(**given, digits=parameters.digit_count(digits), prove=prove)
    if as_json:
        print(json.dumps(mode_list.to_json()))
    else:
        _print_modes(mode_list)
    if plot:
        from ..census.picture import draw

        draw(mode_list, plot)
    return 0


def _print_outcome(outcome: "Outcome", out: Path | None) -> None:
    """Print what a certificate proves, and why the proof stopped early if it did.

    A resumed run does not repeat the parts that were saved, so list those as taken on trust.
    """
    from ..census import certifying
    from ..numbers import parameters

    proved, stopped, on_trust = outcome
    verdict = "STOPPED: proved only" if stopped else "PASS: proved"
    omega, separation = certifying.last_mode(proved)
    print(f"{verdict} {proved}", *certifying.summary(proved), sep="\n")
    last_spin = parameters.spell(proved.a)
    print(f"  at a = {last_spin}, omega returns this very mode: ω = {omega}, A = {separation}")
    if on_trust:
        print(f"Taken on trust from the saved run, and not proved again: {'; '.join(on_trust)}.")
        print(f"kerrsp certify --check {out} proves every part afresh.")
    if stopped:
        print(f"It cannot go further: {stopped}")


def certify(
    words: Annotated[
        list[str] | None,
        typer.Argument(
            metavar="[NAME=VALUE]...",
            help="Such as: s=-2 l=2 m=2 n=0 a=0..0.999",
            show_default=False,
        ),
    ] = None,
    out: Annotated[Path | None, typer.Option(metavar="FILE", help="Write the certificate.")] = None,
    check: Annotated[
        Path | None, typer.Option(metavar="FILE", help="Prove this certificate again.")
    ] = None,
    digits: Annotated[
        str | None,
        typer.Option(
            metavar="N", help="Decimal places of the curve, if more than the proof needs."
        ),
    ] = None,
    workers: common.Workers = None,
    scheduler: common.Scheduler = None,
    restart: common.Restart = False,
) -> int:
    """Prove a mode's curve from a = 0, and so its label. If it is stopped, it resumes."""
    from ..census import certificate, certifying
    from ..numbers import parameters
    from ..runs import runner

    pool = runner.Pool(workers, scheduler)
    if check:
        if words or out or digits or restart:
            raise InputError(
                "--check takes all from its file: give no labels, --out, --digits or --restart"
            )
        claimed = certificate.read(check)
        try:
            certifying.check(claimed, pool)
        except AccuracyError as error:
            print(f"FAIL: {check} does not prove {claimed}: {error}")
            return 1
        outcome = certifying.Outcome(claimed)
    else:
        mode, a = certifying.read_curve(parameters.assignments(words or []))
        least_digits = digits or 1  # the proof uses more if it needs them
        outcome = certifying.make(mode, a, least_digits, out, pool, restart)
    _print_outcome(outcome, out)
    return 1 if outcome.stopped else 0
