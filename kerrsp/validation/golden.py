"""The golden store: values at 64 digits, each admitted on the word of two independent routes.

Each quantity has a file of JSON lines: a header, and then a record for each case. A case is known
by its `line`, such as "omega s=-2 l=2 m=2 n=0 a=0.7". The key "check" holds a checksum.
"""

import json
from collections.abc import Iterable, Iterator, Sequence
from contextlib import suppress
from dataclasses import dataclass
from pathlib import Path
from typing import Any, TypedDict

from ..audit.guides.cases import golden_cases
from ..errors import AccuracyError, InputError, KerrspError
from ..numbers import numerals
from ..numbers.value import data
from ..quantities.catalogue import QUANTITIES, case_of, parse_case
from ..runs import files, runner

FORMAT, VERSION = "kerrsp-golden", 1
DIGITS = 64
#: The routes are compared at this many digits, and must agree to two fewer.
COMPARED = 70
Record = dict[str, Any]


class Tampered(KerrspError):
    """The error for a golden file that is not as `kerrsp golden update` wrote it."""


def _digest(value: object) -> str:
    return files.digest(value, sort_keys=True)


def admit(line: str) -> Record:
    """Compute a case's golden record by two routes, which must agree. No stored value enters."""
    case = parse_case(line)
    routes = list(case.quantity.routes)[:2]  # the names of the reference and the witness
    by_reference, by_witness = (data(case.evaluate(COMPARED, route)) for route in routes)
    stored = case.evaluate(DIGITS, prove=case.quantity.can_be_proved)
    route_digits = numerals.agreement(by_reference, by_witness, COMPARED)
    # An empty list has no digits to compare, so it is admitted if all three are empty.
    is_empty = by_reference == by_witness == data(stored) == []
    is_close = (
        route_digits >= COMPARED - 2
        and numerals.agreement(data(stored), by_witness, COMPARED) >= DIGITS
    )
    if not (is_close or is_empty):
        names = " and ".join(routes)
        raise AccuracyError(f"the routes {names} agree to only {route_digits:.1f} digits")
    record = {
        "parameters": case.parameters,
        "regime": case.regime,
        "routes": routes,
        "agreement": None if is_empty else numerals.tenths(route_digits),
        "evidence": stored.evidence,
        "value": numerals.to_json(data(stored)),
    }
    return {**record, "check": _digest([case.quantity.name, record])}


def _header(name: str, records: Sequence[Record]) -> Record:
    """Build the first line of a golden file. Its checksum covers those of all the records."""
    return {
        "format": FORMAT,
        "version": VERSION,
        "quantity": name,
        "digits": DIGITS,
        "count": len(records),
        "check": _digest([record.get("check") for record in records]),
    }


def write(folder: Path, name: str, records: Sequence[Record]) -> None:
    """Write one quantity's file."""
    with files.atomic(folder / f"{name}.jsonl") as stream:
        for line in (_header(name, records), *records):
            stream.write(json.dumps(line, ensure_ascii=False) + "\n")


class _GoldenLine(TypedDict):
    """The keys that a golden value must have, even if its checksum is not verified."""

    parameters: dict[str, Any]
    value: Any


def load(folder: Path, name: str, verify: bool = True) -> dict[str, Record]:
    """Read one quantity's records by case. Any edit raises `Tampered`, unless `verify` is off."""
    path = folder / f"{name}.jsonl"
    try:
        numbered_records = list(files.read_json_lines(path))
        head = None
        if numbered_records:
            _, head = numbered_records.pop(0)
        files.check_format(head, FORMAT, VERSION, path)
        for number, record in numbered_records:
            files.checked(record, _GoldenLine, f"{path}, line {number}")
            body = {key: value for key, value in record.items() if key != "check"}
            if verify and record.get("check") != _digest([name, body]):
                raise InputError(f"{path}, line {number}, was edited: its checksum does not match")
        records = [record for _, record in numbered_records]
        if verify and head != _header(name, records):
            raise InputError(f"{path} was edited: its header does not match its lines")
        return {str(case_of(name, record["parameters"])): record for record in records}
    except files.LaterFormat:  # a file from a newer kerrsp is not a tampered one
        raise
    except InputError as error:
        raise Tampered(str(error)) from None


def _is_golden(path: Path) -> bool:
    """Tell whether a file is named after a quantity, or says that it is golden."""
    if path.stem in QUANTITIES:
        return True
    with suppress(InputError):
        # The format's name opens the header, so the first 200 characters are ample.
        start = next(files.read_lines(path, limit=200), "")
        return FORMAT in start
    return False


def load_all(folder: Path) -> dict[str, dict[str, Record]]:
    """Read the records of each golden file in a folder, by quantity and then by case.

    The files need not hold the cases that this release of kerrsp lists, as `verify` would demand.
    """
    names = sorted(path.stem for path in folder.glob("*.jsonl") if _is_golden(path))
    if not names:
        raise InputError(f"{folder} holds no golden files")
    return {name: load(folder, name) for name in names}


def expected(names: Iterable[str] = ()) -> dict[str, list[str]]:
    """List the cases that each quantity's golden file should hold. No names means all."""
    chosen = set(names)
    cases: dict[str, list[str]] = {}
    for case in golden_cases():
        if not chosen or case.quantity.name in chosen:
            cases.setdefault(case.quantity.name, []).append(str(case))
    return cases


def verify(folder: Path, name: str, lines: Sequence[str]) -> dict[str, Record]:
    """Read a golden file's records. Refuse it if it is edited, or its cases are not `lines`."""
    records = load(folder, name)
    if sorted(records) != sorted(lines):
        raise Tampered(
            f"{folder / name}.jsonl does not hold the listed cases; run kerrsp golden update"
        )
    return records


@dataclass(frozen=True)
class Change:
    """What an update does to one case or file."""

    kind: str  # added, moved, removed, repaired or refused
    subject: str
    detail: str = ""


def _first_difference(old: str, new: str) -> int:
    """Find the first place at which two texts differ, or else the end of the old one."""
    for place, (old_character, new_character) in enumerate(zip(old, new, strict=False)):
        if old_character != new_character:
            return place
    return len(old)


def _movement(old: object, new: object) -> str:
    """Describe how a value moved, from its old and new JSON.

    Give the digits that stayed, and the first entry that differs, with a ^ under its first change.
    """
    try:
        before = numerals.from_json(old)
        after = numerals.from_json(new)
    except (InputError, KeyError, TypeError):
        return "the old value was unreadable"
    stored_figures = DIGITS + 1  # a value is printed with one figure beyond its right digits
    summary = f"{numerals.agreement(before, after, stored_figures):.1f} digits stayed"
    old_texts = map(str, numerals.flatten(before))
    new_texts = map(str, numerals.flatten(after))
    for old_text, new_text in zip(old_texts, new_texts, strict=False):
        if old_text != new_text:
            indent = " " * _first_difference(old_text, new_text)
            return f"{summary}\n  old {old_text}\n  new {new_text}\n      {indent}^"
    return summary


def _changes(folder: Path, name: str, new: dict[str, Record]) -> Iterator[Change]:
    """Yield each way in which a quantity's new records differ from its file."""
    old: dict[str, Record] = {}
    if (folder / f"{name}.jsonl").exists():
        try:
            old = load(folder, name)
        except Tampered as error:
            yield Change("repaired", name, str(error))
            try:
                old = load(folder, name, verify=False)
            except Tampered:  # the old file is unreadable, so there is nothing to compare with
                return
    for line, record in new.items():
        if line not in old:
            yield Change("added", line)
        elif old[line]["value"] != record["value"]:
            yield Change("moved", line, _movement(old[line]["value"], record["value"]))
    for line in old:
        if line not in new:
            yield Change("removed", line)


def _refusal(line: str, why: str) -> Record:
    """Build the runner's result for the case `line`, if `admit` failed for the reason `why`."""
    return {"refused": why}


def update(folder: Path, names: Iterable[str], pool: runner.Pool, save: bool) -> list[Change]:
    """Recompute by both routes and report what differs. If a case is refused, nothing is saved.

    `names` chooses the quantities, and none means all. The files are written only if `save`.
    """
    wanted = expected(names)
    lines = []
    for cases in wanted.values():
        lines += cases
    job = runner.Job("both routes", admit, lines, len(lines), failure=_refusal)
    # The runner gets no file to resume from, since saved results might come from older code.
    with runner.finished(job, pool) as journal:
        records = dict(zip(lines, journal, strict=True))
    refused = []
    for line, record in records.items():
        if "refused" in record:
            refused.append(Change("refused", line, record["refused"]))
    if refused:
        return refused
    by_file = {}
    changes: list[Change] = []
    for name, cases in wanted.items():
        by_file[name] = {line: records[line] for line in cases}
        changes += _changes(folder, name, by_file[name])
    if save:
        for name, new in by_file.items():
            write(folder, name, list(new.values()))
    return changes
