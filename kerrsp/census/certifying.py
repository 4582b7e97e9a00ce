"""Making and checking certificates, as tasks for the parallel runner."""

import math
from collections.abc import Sequence
from fractions import Fraction
from itertools import zip_longest
from pathlib import Path
from typing import Any, NamedTuple, TypedDict

from .. import __version__
from ..engine import Case, Value, Values
from ..engine.labels import SPIN, check_degree, mode_of
from ..errors import AccuracyError, InputError, KerrspError
from ..maths.counts.pieces import Piece
from ..modes import chain, named
from ..modes.named import ModeAtSpin
from ..numbers import parameters
from ..numbers.numerals import shorten
from ..numbers.precision import bits, enclose, working
from ..numerics.contraction import Unproved, proving
from ..problem.labels import Mode, special_overtone
from ..quantities import catalogue
from ..runs import files, outputs, runner
from ..runs.journal import Journal
from . import certificate, checking
from .certificate import LABELS, Certificate
from .checking import Count, spins_of

#: A strip reaches this far in Im ω either side of its mode. Overtones are at least 0.15 apart.
HALF_STRIP = Fraction(7, 100)
#: More digits than this would take hours.
MOST_DIGITS = 200
#: The digits of the mode that is printed.
SHOWN_DIGITS = 15


class Done(TypedDict):
    """The result of a task: the pieces that it proved, and why it stopped short, if it did."""

    pieces: list[dict[str, Any]]
    stopped: str
    #: Digests of the task and of the other three fields, so that a damaged or misplaced line of a
    #: saved run is not taken for a proof.
    task: str
    digest: str


class Stretch(NamedTuple):
    """The task of finding and proving the pieces of a span."""

    mode: Mode
    span: chain.Span
    least_bits: int


class Claimed(NamedTuple):
    """The task of proving a piece from a file. It is in JSON, since balls cannot go to a worker."""

    mode: Mode
    piece: dict[str, Any]


def _digest(*parts: object) -> str:
    return files.digest(parts)


def _check_saved(done: Any, where: str) -> None:
    parts = done if isinstance(done, dict) else {}
    if parts.get("digest") != _digest(*map(parts.get, ("pieces", "stopped", "task"))):
        raise InputError(f"{where} is damaged; delete the line to redo it")


def _work(task: Count | Stretch | Claimed) -> Done:
    pieces, stopped = [], ""
    try:
        if isinstance(task, Stretch):
            for piece in chain.pieces(*task):
                pieces.append(certificate.piece_to_json(piece))
        elif isinstance(task, Claimed):
            certificate.piece_from_json(task.piece, task.mode).prove()
        else:
            task.prove()
    except AccuracyError as error:
        stopped = str(error) or type(error).__name__
    name = _digest(repr(task))
    return Done(pieces=pieces, stopped=stopped, task=name, digest=_digest(pieces, stopped, name))


def _lost(task: object, why: str) -> Done:
    raise KerrspError(f"a part of the proof could not be run: {why}")


def _job(tasks: Sequence[object]) -> runner.Job:
    return runner.Job("proving", _work, tasks, len(tasks), _lost, _check_saved, len(tasks))


def _on_trust(tasks: Sequence[Stretch | Count], journal: Journal) -> list[str]:
    """Name the parts of a proof that an earlier run saved, and refuse parts of another proof."""
    if [done["task"] for done in journal] != [_digest(repr(task)) for task in tasks]:
        raise InputError(f"{journal.path} holds a part of another proof; add --restart")
    return [
        f"the count in {x.rectangle}" if isinstance(x, Count) else f"the curve {spins_of(*x.span)}"
        for x in (tasks[k] for k in journal.resumed)
    ]


def read_curve(given: Values) -> tuple[Mode, Fraction]:
    """Read a curve's label (s, l, m, n) and its last spin from the command's parameters."""
    for name in given.keys() - set("slmna"):
        raise InputError(f"certify has no parameter {shorten(name)}; it takes s, l, m, n and a")
    if missing := [name for name in "slmna" if name not in given]:
        raise InputError(f"certify needs {', '.join(missing)}, as in: s=-2 l=2 m=2 n=0 a=0..0.9")
    labels: dict[str, Any] = {x.name: x.read(given[x.name]) for x in LABELS}
    check_degree(labels)
    if labels["n"] == special_overtone(labels["s"], labels["l"]):
        raise InputError(
            f"n = {labels['n']} starts at the algebraically special frequency, which is no "
            "ordinary mode, so its curve cannot be proved from a = 0"
        )
    ends = [parameters.real("a", x, SPIN.low, SPIN.high) for x in given["a"].split("..", 1)]
    if len(ends) == 2 and all(ends):
        raise InputError("a label is proved from a = 0, so give a range such as a=0..0.9")
    return mode_of(labels), max(ends, key=abs)


def _strip(mode: Mode) -> tuple[Fraction, Fraction]:
    height = round(Fraction(ModeAtSpin(mode, Fraction(0)).seed().omega.imag), 2)
    return height - HALF_STRIP, height + HALF_STRIP if mode.n else Fraction(0)


def _reached(pieces: list[Piece], a: Fraction) -> Fraction:
    """Return a short decimal spin, with the sign of a, just inside the end of the pieces."""
    last = math.sin(pieces[-1].last)
    scale = 10 ** (4 - math.floor(math.log10(1 - last) + 1))
    return min(abs(a), Fraction(math.ceil(last * scale) - 1, scale)) * (-1 if a < 0 else 1)


class Outcome(NamedTuple):
    """A certificate, why it ends before the spin asked for, and its parts from a saved run."""

    certificate: Certificate
    stopped: str = ""
    on_trust: Sequence[str] = ()


def make(
    mode: Mode, a: Fraction, digits: object, out: Path | None, pool: runner.Pool, restart: bool
) -> Outcome:
    """Prove a curve as far towards a as possible. Save finished tasks until `out` is written."""
    least = bits(parameters.integer("digits", digits, 1, MOST_DIGITS))
    outputs.check_file(out, "certificate")
    own, strip = mode.at_spin(a), _strip(mode)
    counts = checking.counts(mode, strip)
    stretches = [Stretch(own, span, least) for span in chain.spans(Fraction(0), abs(a))]
    settings = {"kind": "certify", "kerrsp": __version__, "a": str(a), "digits": str(digits)}
    settings |= {x.name: getattr(mode, x.name) for x in LABELS}
    tasks: list[Stretch | Count] = [*stretches, *counts]
    with runner.finished(_job(tasks), pool, runner.beside(out), settings, restart) as journal:
        on_trust, results = _on_trust(tasks, journal), list(journal)
        pieces, stopped = list[Piece](), ""
        for done in results[: len(stretches)]:
            pieces += [certificate.piece_from_json(x, own) for x in done["pieces"]]
            if stopped := done["stopped"]:
                break
        disorder = [done["stopped"] for done in results[len(stretches) :] if done["stopped"]]
        if pieces and not disorder:
            found = Certificate(mode, _reached(pieces, a) if stopped else a, strip, pieces)
            checking.check_chain(found)
            if out:
                certificate.write(found, out)
            return Outcome(found, stopped if found.a != a else "", on_trust)
    raise Unproved(f"the proof does not get past a = 0: {[*disorder, stopped][0]}")


def check(claims: Certificate, pool: runner.Pool) -> None:
    """Prove a certificate again, or raise `Unproved` with the first part of it that fails."""
    checking.check_chain(claims)
    own = claims.mode.at_spin(claims.a)
    pieces = [Claimed(own, certificate.piece_to_json(piece)) for piece in claims.pieces]
    tasks = [*pieces, *checking.counts(claims.mode, claims.strip)]
    with runner.finished(_job(tasks), pool) as journal:
        for piece, done in zip_longest(claims.pieces, journal):
            if done["stopped"]:
                where = f"the piece {spins_of(piece.first, piece.last)}: " if piece else ""
                raise Unproved(where + done["stopped"])


def decimal_places(proved: Certificate) -> int:
    """Count the decimal places of ω and A that the certificate's weakest piece proves."""
    return math.floor(min(piece.radius_bits for piece in proved.pieces) * math.log10(2))


def last_mode(proved: Certificate) -> list[Value]:
    """Return ω and A at the last spin. Raise unless `omega` gives the certificate's own mode."""
    mode, a, digits = proved.mode, proved.a, max(SHOWN_DIGITS, decimal_places(proved))
    labels = {x.name: getattr(mode, x.name) for x in LABELS} | {"a": a}
    with proving():
        balls = enclose(lambda: [*named.prove(ModeAtSpin.of(mode, a))], digits, costly=True)
        with working(bits(digits + 20)):
            if not any(piece.is_alone_at(abs(a), balls) for piece in proved.pieces):
                raise Unproved("at its last spin, omega returns another mode than the proved one")
    return [
        Case(x, labels).evaluate(SHOWN_DIGITS, prove=True)
        for x in (catalogue.quantity("omega"), catalogue.quantity("separation"))
    ]


def summary(proved: Certificate) -> list[str]:
    """Describe what a certificate proves, in lines of text."""
    mode, last = proved.mode, parameters.spell(proved.a)
    window = f"{checking.LEAST_REAL} < Re ω < {float(checking.most_real(mode.l)):g}"
    above = sum(x.modes for x in checking.counts(mode, proved.strip)[1:])
    return [
        f"  at a = 0, it has l = {mode.l}, and {above} of the modes with {window} lie above it",
        f"  from there to a = {last}, it is one continuous curve of simple modes with Re ω > 0"
        f"  {len(proved.pieces)} piece(s) give ω and A to {decimal_places(proved)} decimal places",
    ]
