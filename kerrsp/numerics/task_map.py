"""The map that a long sum uses for its tasks. A command may spread them over cores."""

from collections.abc import Callable, Iterator, Sequence
from contextlib import contextmanager
from contextvars import ContextVar
from typing import Any

#: mapper(function, tasks) lists the results in order. Tasks and results are plain JSON data.
Mapper = Callable[[Callable[[Any], Any], Sequence[Any]], list[Any]]


def in_turn(function: Callable[[Any], Any], tasks: Sequence[Any]) -> list[Any]:
    """Run the tasks one after another, in this process."""
    return [function(task) for task in tasks]


_mapper: ContextVar[Mapper] = ContextVar("mapper", default=in_turn)


def spread(function: Callable[[Any], Any], tasks: Sequence[Any]) -> list[Any]:
    """Run a function of module level on each task, with the mapper that is in force."""
    mapper = _mapper.get()
    return mapper(function, tasks)


@contextmanager
def using(mapper: Mapper) -> Iterator[None]:
    """Put a mapper in force for a block."""
    token = _mapper.set(mapper)
    try:
        yield
    finally:
        _mapper.reset(token)
