"""The opening of an audit's tables: a file, a family of files, or a stream."""

import sys
import tempfile
from collections.abc import Iterator, Mapping
from contextlib import contextmanager, nullcontext
from dataclasses import replace
from pathlib import Path

from ...errors import InputError
from ...runs import files
from ..judge import conventions
from ..judge.claims import Terms
from . import family
from .table import Table, TableOptions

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
                if copy.write(block) and copy.tell() > MAX_STREAM:
                    raise InputError(f"the input is longer than {MAX_STREAM >> 30} GB; give a file")
        try:
            yield path
        except InputError as error:
            name = "standard input" if target == "-" else target
            raise InputError(str(error).replace(str(path), name)) from None


def tables(
    target: str, saved: Path | None, given: Mapping[str, str], options: TableOptions, terms: Terms
) -> list[Table]:
    """Open each table, with a command that names its own file. `saved` is a stream's copy."""
    is_family = saved is None and family.is_pattern(target)
    members = family.members(target) if is_family else {saved or Path(target): {}}
    found = []
    for path, labels in members.items():
        if twice := set(labels) & set(given):
            raise InputError(f"{min(twice)} is both in the pattern and given on the command line")
        fixed = {**given, **labels}
        words = [str(path) if is_family else target, *(f"{key}={x}" for key, x in fixed.items())]
        own = replace(terms, command=(*terms.command[:2], *words, *terms.command[3:]))
        found.append(Table(path, fixed, options, own))
    if not any(table.count for table in found):
        raise InputError(f"--where chooses none of the {sum(x.total for x in found)} rows")
    quantities = {name for table in found for name in table.quantities}
    conventions.check_acting(terms.dialect.names, sorted(quantities))
    if all(table.outside for table in found if table.count):
        raise InputError(
            f"{next(x.outside for x in found if x.count)}; no row is within the domain. If a "
            "column is scaled, say so, as in --columns '10000*a=spin'"
        )
    return found
