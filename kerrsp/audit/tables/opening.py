"""The opening of an audit's tables: a file, a family of them, a stream or an object."""

import sys
import tempfile
from collections.abc import Iterator, Mapping
from contextlib import contextmanager, nullcontext
from dataclasses import replace
from functools import partial
from pathlib import Path

from ...errors import InputError
from ...numbers.numerals import shorten
from ...runs import files
from ..judge import conventions
from ..judge.claims import Terms
from . import formats, patterns
from .patterns import Labels, Pattern
from .sheet import Hints, NoSuchTable, listed
from .table import Origin, Table, TableOptions

#: The most bytes that are taken from a stream, which could be endless.
MAX_STREAM = 2**30


@contextmanager
def spooled(target: str) -> Iterator[Path]:
    """Copy standard input or a pipe to a temporary file, since a table is read more than once."""
    with tempfile.TemporaryDirectory() as scratch:
        path = Path(scratch, "input")
        source = nullcontext(sys.stdin.buffer) if target == "-" else open(target, "rb")  # noqa: SIM115
        with source as stream, files.writing(path), path.open("wb") as copy:
            while block := stream.read(2**20):
                copy.write(block)
                if copy.tell() > MAX_STREAM:
                    raise InputError(f"the input is longer than {MAX_STREAM >> 30} GB; give a file")
        try:
            yield path
        except InputError as error:
            name = "standard input" if target == "-" else target
            # Messages must name the user's input, and not its temporary copy.
            raise InputError(str(error).replace(str(path), name)) from None


def _datasets(path: Path, dataset: str | None) -> Mapping[str | None, Labels]:
    """Map each table of a file that --dataset chooses to the parameters in its name."""
    if dataset is None or not patterns.is_pattern(dataset):
        return {dataset: {}}
    try:
        # Opening a table that is not there is the way to learn the names of those that are.
        formats.open_sheet(path, dataset, Hints())
    except NoSuchTable as error:
        if chosen := Pattern(dataset.strip("/")).choose(error.names):
            return dict(chosen.items())
        raise InputError(f"{path}: {shorten(dataset)} fits none of {listed(error.names)}") from None
    return {dataset: {}}  # the table opened, so what looked like a pattern is its real name


def _joined(given: Mapping[str, str], labels: Labels) -> Labels:
    """Join the parameters of the command with those in a name. Refuse one that is in both."""
    if twice := given.keys() & labels.keys():
        raise InputError(f"{min(twice)} is both in the pattern and given on the command line")
    return {**given, **labels}


def of_files(
    target: str, saved: Path | None, given: Mapping[str, str], options: TableOptions, terms: Terms
) -> list[Table]:
    """Open each table of a file, or of a pattern for files.

    Each table gets its own terms, with a command that audits that table alone. `saved` is the copy
    of a stream, if the target is one. `given` holds the command's name=value words.
    """
    is_family = saved is None and patterns.is_family(target)
    members = patterns.family(target) if is_family else {saved or Path(target): {}}
    program, verb, _, *flags = terms.command  # kerrsp audit TARGET --flag …
    tables = []
    for path, in_name in members.items():
        for dataset, in_dataset in _datasets(path, options.dataset).items():
            fixed = _joined(_joined(given, in_name), in_dataset)
            words = [str(path) if is_family else target]
            words += [f"{name}={text}" for name, text in fixed.items()]
            words += [f"--dataset={dataset}" if x.startswith("--dataset=") else x for x in flags]
            name = str(path) if dataset == options.dataset else f"{path}:{dataset}"
            origin = Origin(name, partial(formats.open_sheet, path, dataset), path)
            own_terms = replace(terms, command=(program, verb, *words))
            tables.append(Table(origin, fixed, options, own_terms))
    return _checked(tables, terms)


def of_object(
    name: str, table: object, given: Mapping[str, str], options: TableOptions, terms: Terms
) -> list[Table]:
    """Open a table that is in memory."""
    from . import memory

    if options.dataset:
        raise InputError(f"{name} is one table, so --dataset does not apply")
    words = [f"{key}={text}" for key, text in given.items()]
    program, verb, target, *flags = terms.command
    terms = replace(terms, command=(program, verb, target, *words, *flags))
    origin = Origin(name, partial(memory.open_sheet, name, table))
    return _checked([Table(origin, given, options, terms)], terms)


def _checked(tables: list[Table], terms: Terms) -> list[Table]:
    """Return the tables, or refuse them.

    They are refused if --where leaves no row, if a declared convention acts on none of their
    quantities, or if no chosen row is within the domain.
    """
    chosen = [table for table in tables if table.count]
    if not chosen:
        raise InputError(f"--where chooses none of the {sum(x.total for x in tables)} rows")
    quantities = {name for table in tables for name in table.quantities}
    conventions.check_acting(terms.dialect.names, sorted(quantities))
    if all(table.outside for table in chosen):
        raise InputError(
            f"{chosen[0].outside}; no row is within the domain. If a column is scaled, say so, "
            "as in --columns '10000*a=spin'"
        )
    return tables
