"""Signs of work in progress, for a terminal or a notebook: a bar, and a clock."""

import sys
import threading
import time
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from inspect import isfunction
from typing import TypeVar

T = TypeVar("T")
#: The clock appears after PATIENCE seconds, and is redrawn every TICK.
PATIENCE, TICK = 2.0, 0.25


def _is_watched() -> bool:
    return "ipykernel" in sys.modules or bool(sys.stderr and sys.stderr.isatty())


class _Clock:
    """One line on standard error that says what is being computed, and for how long."""

    def __init__(self) -> None:
        self.lock = threading.Lock()
        self.task: tuple[str, float] | None = None
        self.bars = self.width = 0
        self.thread: threading.Thread | None = None

    def draw(self, line: str) -> None:
        """Replace the line, or erase it if the new one is empty. The caller holds the lock."""
        if line or self.width:
            sys.stderr.write(f"\r{line:{self.width}}" + ("" if line else "\r"))
            sys.stderr.flush()
        self.width = len(line)

    def tick(self) -> None:
        """Redraw the line until there is no task."""
        while True:
            time.sleep(TICK)
            with self.lock:
                if self.task is None:
                    self.thread = None
                    return
                label, start = self.task
                if (seconds := time.monotonic() - start) > PATIENCE and not self.bars:
                    self.draw(f"{label}: working, {seconds:.0f} s")


_CLOCK = _Clock()


@contextmanager
def clock(label: str) -> Iterator[None]:
    """Show the time that a block has run, once it is long, unless a bar or a clock is showing."""
    if _CLOCK.task or not _is_watched():
        yield
        return
    with _CLOCK.lock:
        _CLOCK.task = label, time.monotonic()
        if not (_CLOCK.thread and _CLOCK.thread.is_alive()):
            _CLOCK.thread = threading.Thread(target=_CLOCK.tick, daemon=True)
            _CLOCK.thread.start()
    try:
        yield
    finally:
        with _CLOCK.lock:
            _CLOCK.task = None
            _CLOCK.draw("")


def with_clocks(cls: type[T]) -> type[T]:
    """Show the clock during each public method of a class."""
    for name, method in vars(cls).items():
        if isfunction(method) and not name.startswith("_"):
            setattr(cls, name, clock(f"{cls.__name__}.{name}")(method))
    return cls


@contextmanager
def progress(label: str, total: int, done: int = 0) -> Iterator[Callable[..., None]]:
    """Show a progress bar in a terminal or notebook, and yield the function that advances it."""
    if not _is_watched():
        yield lambda steps=1: None
        return
    from rich.console import Console
    from rich.progress import MofNCompleteColumn, Progress, TimeElapsedColumn

    columns = *Progress.get_default_columns(), MofNCompleteColumn(), TimeElapsedColumn()
    with _CLOCK.lock:
        _CLOCK.bars += 1
        _CLOCK.draw("")
    try:
        # What is printed meanwhile goes above the bar, unwrapped; but a redirected output keeps it.
        console = Console(stderr=True, soft_wrap=True)
        is_shown = bool(sys.stdout and sys.stdout.isatty())
        with Progress(*columns, console=console, transient=True, redirect_stdout=is_shown) as bar:
            task = bar.add_task(label, total=total, completed=done)
            yield lambda steps=1: bar.advance(task, steps)
    finally:
        _CLOCK.bars -= 1
