"""Making and checking certificates, as tasks for the parallel runner.

A certificate has two parts. Its pieces are proved polynomials for ω and A, each over an interval of
θ = arcsin |a|, which join into one curve. Its counts show that at a = 0 the curve starts at the
n-th mode: the only one in a "strip" of Im ω, with the lower overtones above it.
"""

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
#: A mode is compared with the pieces at this many more digits, as a margin for rounding.
ROUNDING_DIGITS = 20


class Done(TypedDict):
    """The result of a task: the pieces that it proved, and why it stopped short, if it did."""

    pieces: list[dict[str, Any]]
    stopped: str
    #: Digests of the task and of the other three fields, so that a damaged or misplaced line of a
    #: saved run is not taken for a proof.
    task: str
    digest: str


class Stretch(NamedTuple):
    """The task of finding and proving the pieces of a span of θ, to at least `least_bits`."""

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
    """Refuse a line of a saved run whose digest does not match its other fields."""
    fields = done if isinstance(done, dict) else {}
    expected = _digest(fields.get("pieces"), fields.get("stopped"), fields.get("task"))
    if fields.get("digest") != expected:
        raise InputError(f"{where} is damaged; delete the line to redo it")


def _work(task: Count | Stretch | Claimed) -> Done:
    """Run one task of a proof. If it fails, keep its pieces so far, and say why it stopped."""
    pieces = []
    stopped = ""
    try:
        if isinstance(task, Stretch):
            for piece in chain.pieces(task.mode, task.span, task.least_bits):
                pieces.append(certificate.piece_to_json(piece))
        elif isinstance(task, Claimed):
            certificate.piece_from_json(task.piece, task.mode).prove()
        else:  # a Count
            task.prove()
    except AccuracyError as error:
        stopped = str(error) or type(error).__name__  # never empty, since "" means success
    task_digest = _digest(repr(task))
    digest = _digest(pieces, stopped, task_digest)
    return Done(pieces=pieces, stopped=stopped, task=task_digest, digest=digest)


def _lost(task: object, why: str) -> Done:
    """End the proof, since a task raised an unexpected error or killed its worker."""
    raise KerrspError(f"a part of the proof could not be run: {why}")


def _job(tasks: Sequence[object]) -> runner.Job:
    """Build the runner's job for the tasks of a proof. `turn=count` runs them in reverse order."""
    count = len(tasks)
    return runner.Job("proving", _work, tasks, count, failure=_lost, check=_check_saved, turn=count)


def _on_trust(tasks: Sequence[Stretch | Count], journal: Journal) -> list[str]:
    """Name the tasks whose results come from a saved run, and so were not proved in this one.

    Refuse a journal whose results belong to other tasks.
    """
    saved = [done["task"] for done in journal]
    expected = [_digest(repr(task)) for task in tasks]
    if saved != expected:
        raise InputError(f"{journal.path} holds a part of another proof; add --restart")
    names = []
    for index in journal.resumed:
        task = tasks[index]
        if isinstance(task, Count):
            names.append(f"the count in {task.rectangle}")
        else:
            names.append(f"the curve {spins_of(*task.span)}")
    return names


def _labels(mode: Mode) -> dict[str, Any]:
    """Map s, l, m and n to a mode's values of them."""
    return {label.name: getattr(mode, label.name) for label in LABELS}


def read_curve(given: Values) -> tuple[Mode, Fraction]:
    """Read a curve's label (s, l, m, n) and its last spin from the command's parameters."""
    unknown = given.keys() - set("slmna")
    for name in unknown:
        raise InputError(f"certify has no parameter {shorten(name)}; it takes s, l, m, n and a")
    missing = [name for name in "slmna" if name not in given]
    if missing:
        raise InputError(f"certify needs {', '.join(missing)}, as in: s=-2 l=2 m=2 n=0 a=0..0.9")
    labels: dict[str, Any] = {label.name: label.read(given[label.name]) for label in LABELS}
    check_degree(labels)
    if labels["n"] == special_overtone(labels["s"], labels["l"]):
        raise InputError(
            f"n = {labels['n']} starts at the algebraically special frequency, which is no "
            "ordinary mode, so its curve cannot be proved from a = 0"
        )
    # The user gives either the last spin, as in a=0.9, or a range with 0 at one end: a=0..0.9.
    ends = [parameters.real("a", end, SPIN.low, SPIN.high) for end in given["a"].split("..", 1)]
    if len(ends) == 2 and 0 not in ends:
        raise InputError("a label is proved from a = 0, so give a range such as a=0..0.9")
    return mode_of(labels), max(ends, key=abs)


def _strip(mode: Mode) -> tuple[Fraction, Fraction]:
    """Choose the bottom and top of a strip in Im ω that holds only this mode at a = 0."""
    omega = ModeAtSpin(mode, Fraction(0)).seed().omega
    middle = round(Fraction(omega.imag), 2)  # so that the strip's edges are short decimals
    if mode.n == 0:  # no mode lies above the fundamental, so its strip reaches the real axis
        return middle - HALF_STRIP, Fraction(0)
    return middle - HALF_STRIP, middle + HALF_STRIP


def _reached(pieces: list[Piece], a: Fraction) -> Fraction:
    """Return a short decimal spin just inside the end of the pieces, with the sign of a.

    If the pieces reach past a, return a itself.
    """
    end_spin = math.sin(pieces[-1].last)  # |a| = sin θ
    # Take enough decimal places to show four significant figures of 1 - end_spin.
    places = 4 - math.floor(math.log10(1 - end_spin) + 1)
    scale = 10**places
    just_inside = Fraction(math.ceil(end_spin * scale) - 1, scale)  # strictly below end_spin
    spin = min(abs(a), just_inside)
    return -spin if a < 0 else spin


def _joined(results: Sequence[Done], mode: Mode) -> tuple[list[Piece], str]:
    """Gather the pieces of successive stretches, ending with the first stretch that stopped short.

    Return the pieces, and why that stretch stopped, or "" if none did.
    """
    pieces: list[Piece] = []
    for done in results:
        pieces += [certificate.piece_from_json(piece, mode) for piece in done["pieces"]]
        if done["stopped"]:
            return pieces, done["stopped"]
    return pieces, ""


class Outcome(NamedTuple):
    """A certificate, why it ends before the spin asked for, and its parts from a saved run."""

    certificate: Certificate
    stopped: str = ""
    on_trust: Sequence[str] = ()


def make(
    mode: Mode, a: Fraction, digits: object, out: Path | None, pool: runner.Pool, restart: bool
) -> Outcome:
    """Prove a curve as far towards a as possible, with ω and A to `digits` decimal places.

    Finished tasks are saved beside `out` until it is written, and `restart` discards saved ones.
    Raise `Unproved` if a count fails, or if no piece is proved.
    """
    least_bits = bits(parameters.integer("digits", digits, 1, MOST_DIGITS))
    outputs.check_file(out, "certificate")
    solved_mode = mode.at_spin(a)  # a negative spin is solved at |a|, with m reversed
    strip = _strip(mode)
    counts = checking.counts(mode, strip)
    stretches = [
        Stretch(solved_mode, span, least_bits) for span in chain.spans(Fraction(0), abs(a))
    ]
    settings = {"kind": "certify", "kerrsp": __version__, "a": str(a), "digits": str(digits)}
    settings |= _labels(mode)
    tasks: list[Stretch | Count] = [*stretches, *counts]
    with runner.finished(_job(tasks), pool, runner.beside(out), settings, restart) as journal:
        on_trust = _on_trust(tasks, journal)
        results = list(journal)
        pieces, stopped = _joined(results[: len(stretches)], solved_mode)
        count_results = results[len(stretches) :]
        count_failures = [done["stopped"] for done in count_results if done["stopped"]]
        if pieces and not count_failures:
            last_spin = _reached(pieces, a) if stopped else a
            proved = Certificate(mode, last_spin, strip, pieces)
            checking.check_chain(proved)
            if out:
                certificate.write(proved, out)
            if last_spin == a:  # even if a stretch stopped short, its pieces reach the spin a
                stopped = ""
            return Outcome(proved, stopped, on_trust)
    reason = count_failures[0] if count_failures else stopped
    raise Unproved(f"the proof does not get past a = 0: {reason}")


def check(claims: Certificate, pool: runner.Pool) -> None:
    """Prove a certificate again, or raise `Unproved` with the first part of it that fails."""
    checking.check_chain(claims)
    solved_mode = claims.mode.at_spin(claims.a)
    piece_tasks = [
        Claimed(solved_mode, certificate.piece_to_json(piece)) for piece in claims.pieces
    ]
    tasks = [*piece_tasks, *checking.counts(claims.mode, claims.strip)]
    with runner.finished(_job(tasks), pool) as journal:
        for piece, done in zip_longest(claims.pieces, journal):  # the counts have no piece
            if done["stopped"]:
                where = f"the piece {spins_of(piece.first, piece.last)}: " if piece else ""
                raise Unproved(where + done["stopped"])


def decimal_places(proved: Certificate) -> int:
    """Count the decimal places of ω and A that the certificate's weakest piece proves."""
    least_bits = min(piece.radius_bits for piece in proved.pieces)
    return math.floor(least_bits * math.log10(2))


def last_mode(proved: Certificate) -> list[Value]:
    """Return ω and A at the certificate's last spin, as the public functions compute them.

    Raise `Unproved` unless the mode that their solver finds there lies on the certified curve.
    """
    mode, a = proved.mode, proved.a
    digits = max(SHOWN_DIGITS, decimal_places(proved))
    with proving():
        balls = enclose(lambda: list(named.prove(ModeAtSpin.of(mode, a))), digits, costly=True)
        with working(bits(digits + ROUNDING_DIGITS)):
            if not any(piece.is_alone_at(abs(a), balls) for piece in proved.pieces):
                raise Unproved("at its last spin, omega returns another mode than the proved one")
    inputs = _labels(mode) | {"a": a}
    cases = [Case(catalogue.quantity(name), inputs) for name in ("omega", "separation")]
    return [case.evaluate(SHOWN_DIGITS, prove=True) for case in cases]


def summary(proved: Certificate) -> list[str]:
    """Describe what a certificate proves, in lines of text."""
    mode = proved.mode
    last = parameters.spell(proved.a)
    window = f"{checking.LEAST_REAL} < Re ω < {float(checking.most_real(mode.l)):g}"
    _count_in_strip, *counts_above = checking.counts(mode, proved.strip)
    above = sum(count.modes for count in counts_above)
    return [
        f"  at a = 0, it has l = {mode.l}, and {above} of the modes with {window} lie above it",
        f"  from there to a = {last}, it is one continuous curve of simple modes with Re ω > 0",
        f"  {len(proved.pieces)} piece(s) give ω and A to {decimal_places(proved)} decimal places",
    ]
