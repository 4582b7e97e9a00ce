"""The commands `modes` and `certify`."""

import json
import sys
from pathlib import Path
from typing import Annotated

import typer

from ..errors import AccuracyError, InputError
from . import common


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
    for name in given.keys() - {*"slma", "re", "im"}:
        raise InputError(f"modes has no parameter {shorten(name)}; it takes s, l, m, a, re and im")
    if missing := [name for name in (*"slma", "re", "im") if name not in given]:
        raise InputError(f"modes needs {', '.join(missing)}")
    common.prepare_picture(plot)
    found = find_modes(**given, digits=parameters.digit_count(digits), prove=prove)
    if as_json:
        print(json.dumps(found.to_json()))
    else:
        for n, omega, separation, branch in found:
            label = f"n={'?' if n is None else n}{'' if branch is None else f' branch={branch}'}"
            print(f"{label} omega={omega} A={separation}")
        is_proved = found.evidence == "enclosed"
        how = "the count is proved" if is_proved else "counted by plain winding, which is no proof"
        each = f"; {found.digits} digits, {found.evidence}" if found.count else ""
        noun = "mode" if found.count == 1 else "modes"
        print(f"{found.count} {noun}, and no other: {how}{each}", flush=True)
        sys.stderr.writelines(f"{note}\n" for note in found.notes)
    if plot:
        from ..census.picture import draw

        draw(found, plot)
    return 0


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
        proved, stopped, on_trust = certifying.Outcome(certificate.read(check))
        try:
            certifying.check(proved, pool)
        except AccuracyError as error:
            print(f"FAIL: {check} does not prove {proved}: {error}")
            return 1
    else:
        mode, a = certifying.read_curve(parameters.assignments(words or []))
        proved, stopped, on_trust = certifying.make(mode, a, digits or 1, out, pool, restart)
    verdict = "STOPPED: proved only" if stopped else "PASS: proved"
    omega, separation = certifying.last_mode(proved)
    print(f"{verdict} {proved}", *certifying.summary(proved), sep="\n")
    last = parameters.spell(proved.a)
    print(f"  at a = {last}, omega returns this very mode: ω = {omega}, A = {separation}")
    if on_trust:
        print(f"Taken on trust from the saved run, and not proved again: {'; '.join(on_trust)}.")
        print(f"kerrsp certify --check {out} proves every part afresh.")
    if stopped:
        print(f"It cannot go further: {stopped}")
    return 1 if stopped else 0
