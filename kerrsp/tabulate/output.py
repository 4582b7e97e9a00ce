"""A finished table, as the writers get it."""

from collections.abc import Callable, Iterable, Iterator, Mapping
from dataclasses import dataclass
from typing import NamedTuple

from ..audit.tables.native import FORMAT, VERSION


class Head(NamedTuple):
    """What a file records beside its rows."""

    command: str
    versions: dict[str, str]
    conventions: str
    digits: int
    evidence: dict[str, str]
    rows: int
    failed: int
    skipped: int


@dataclass(frozen=True)
class Output:
    """The columns, rows and head of a table. Every cell is text."""

    columns: list[str]
    #: The kind of each column that holds a parameter, such as "integer" or "complex".
    kinds: Mapping[str, str]
    rows: Callable[[], Iterable[list[str]]]
    head: Head
    #: The names of a vector's entries.
    labels: tuple[str, ...] = ()

    @property
    def integers(self) -> set[str]:
        """Return the names of the columns that hold integers."""
        return {name for name, kind in self.kinds.items() if kind == "integer"}

    def comments(self, mark: str) -> Iterator[str]:
        """Yield the head as comment lines that begin with `mark`."""
        yield f"{mark} {FORMAT}, version {VERSION}\n"
        for key, value in self.head._asdict().items():
            if isinstance(value, dict):
                value = "; ".join(f"{name} {text}" for name, text in value.items())
            on_one_line = " ".join(str(value).split())
            yield f"{mark} {key}: {on_one_line}\n"
