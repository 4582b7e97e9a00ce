"""The golden store: values at 64 digits, each admitted on the word of two independent routes."""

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
    routes = list(case.quantity.routes)[:2]
    first, second = (data(case.evaluate(COMPARED, route)) for route in routes)
    stored = case.evaluate(DIGITS, prove=case.quantity.can_be_proved)
    digits = numerals.agreement(first, second, COMPARED)
    empty = first == second == data(stored) == []  # which agrees in length, and has no digits
    close = digits >= COMPARED - 2 and numerals.agreement(data(stored), second, COMPARED) >= DIGITS
    if not (close or empty):
        raise AccuracyError(f"the routes {' and '.join(routes)} agree to only {digits:.1f} digits")
    record = {
        "parameters": case.parameters,
        "regime": case.regime,
        "routes": routes,
        "agreement": None if empty else numerals.tenths(digits),
        "evidence": stored.evidence,
        "value": numerals.to_json(data(stored)),
    }
    return {**record, "check": _digest([case.quantity.name, record])}


def _header(name: str, records: Sequence[Record]) -> Record:
    about = {"format": FORMAT, "version": VERSION, "quantity": name, "digits": DIGITS}
    return {**about, "count": len(records), "check": _digest([r.get("check") for r in records])}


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
        lines = list(files.read_json_lines(path))
        head = lines.pop(0)[1] if lines else None
        files.check_format(head, FORMAT, VERSION, path)
        for number, record in lines:
            files.checked(record, _GoldenLine, f"{path}, line {number}")
            body = {key: value for key, value in record.items() if key != "check"}
            if verify and record.get("check") != _digest([name, body]):
                raise InputError(f"{path}, line {number}, was edited: its checksum does not match")
        if verify and head != _header(name, [record for _, record in lines]):
            raise InputError(f"{path} was edited: its header does not match its lines")
        return {str(case_of(name, record["parameters"])): record for _, record in lines}
    except files.LaterFormat:
        raise
    except InputError as error:
        raise Tampered(str(error)) from None


def _is_golden(path: Path) -> bool:
    """Tell whether a file is named after a quantity, or says that it is golden."""
    with suppress(InputError):
        return path.stem in QUANTITIES or FORMAT in next(files.read_lines(path, 200), "")
    return False


def load_all(folder: Path) -> dict[str, dict[str, Record]]:
    """Read the records of each golden file in a folder, whichever release chose their cases."""
    names = sorted(path.stem for path in folder.glob("*.jsonl") if _is_golden(path))
    if not names:
        raise InputError(f"{folder} holds no golden files")
    return {name: load(folder, name) for name in names}


def expected(names: Iterable[str] = ()) -> dict[str, list[str]]:
    """List the cases that each quantity's golden file should hold."""
    chosen, found = set(names), dict[str, list[str]]()
    for case in golden_cases():
        if not chosen or case.quantity.name in chosen:
            found.setdefault(case.quantity.name, []).append(str(case))
    return found


def verify(folder: Path, name: str, lines: Sequence[str]) -> dict[str, Record]:
    """Read a golden file's records, and refuse it if it is edited or lists other cases."""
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


def _movement(old: object, new: object) -> str:
    """Describe how a value moved: the digits that stayed, and a mark at the first that differs."""
    try:
        before, after = numerals.from_json(old), numerals.from_json(new)
    except (InputError, KeyError, TypeError):
        return "the old value was unreadable"
    kept = f"{numerals.agreement(before, after, DIGITS + 1):.1f} digits stayed"
    for x, y in zip(*(map(str, numerals.flatten(v)) for v in (before, after)), strict=False):
        if x != y:
            place = next((k for k, (p, q) in enumerate(zip(x, y, strict=False)) if p != q), len(x))
            return f"{kept}\n  old {x}\n  new {y}\n      {' ' * place}^"
    return kept


def _changes(folder: Path, name: str, new: dict[str, Record]) -> Iterator[Change]:
    old: dict[str, Record] = {}
    if (folder / f"{name}.jsonl").exists():
        try:
            old = load(folder, name)
        except Tampered as error:
            yield Change("repaired", name, str(error))
            try:
                old = load(folder, name, verify=False)
            except Tampered:
                return
    for line, record in new.items():
        if line not in old:
            yield Change("added", line)
        elif old[line]["value"] != record["value"]:
            yield Change("moved", line, _movement(old[line]["value"], record["value"]))
    yield from (Change("removed", line) for line in old if line not in new)


def update(folder: Path, names: Iterable[str], pool: runner.Pool, save: bool) -> list[Change]:
    """Recompute by both routes and report what differs. If a case is refused, nothing is saved."""
    wanted = expected(names)
    lines = [line for group in wanted.values() for line in group]
    job = runner.Job("both routes", admit, lines, len(lines), lambda _, why: {"refused": why})
    # It never resumes: an update follows a change of code, which a journal cannot see.
    with runner.finished(job, pool) as journal:
        records = dict(zip(lines, journal, strict=True))
    refused = [Change("refused", k, r["refused"]) for k, r in records.items() if "refused" in r]
    if refused:
        return refused
    by_file = {name: {line: records[line] for line in group} for name, group in wanted.items()}
    changes = [change for name, new in by_file.items() for change in _changes(folder, name, new)]
    if save:
        for name, new in by_file.items():
            write(folder, name, list(new.values()))
    return changes
