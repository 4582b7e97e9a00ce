"""Signs of work in progress, for a terminal or a notebook: a bar, and a clock."""

import io
import sys
import threading
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from importlib import import_module
from inspect import isfunction
from typing import TYPE_CHECKING, TypeVar

if TYPE_CHECKING:
    from rich.progress import Progress, ProgressColumn

T = TypeVar("T")
#: The clock appears after this many seconds, so a quick value neither flickers nor loads rich.
PATIENCE = 2.0
#: A function for each clock or bar that is running. A new bar calls them all: a clock's function
#: stops the clock, and a bar's function does nothing.
_running: list[Callable[[], None]] = []


def _is_notebook() -> bool:
    """Tell whether this process is the kernel of a notebook."""
    ipython = sys.modules.get("IPython")
    return ipython is not None and hasattr(ipython.get_ipython(), "kernel")


def _is_watched() -> bool:
    """Tell whether a person can see our progress: in a notebook, or on a terminal."""
    return _is_notebook() or bool(sys.stderr and sys.stderr.isatty())


def tell(message: str) -> None:
    """Print a line about the work, if a person can see it."""
    if _is_watched():
        print(message, file=sys.stderr, flush=True)


class _NotebookLine(io.StringIO):
    """A line under a notebook's cell, which each write replaces.

    A notebook cannot erase a line of its output, and rich's own display there needs ipywidgets.
    """

    def __init__(self) -> None:
        super().__init__()
        display = import_module("IPython.display").display
        self._handle = display({"text/plain": ""}, raw=True, display_id=True)

    def write(self, text: str) -> int:
        """Replace the line with `text`, stripped of terminal escape codes."""
        from rich.text import Text

        self._handle.update({"text/plain": Text.from_ansi(text).plain.strip()}, raw=True)
        return len(text)


@contextmanager
def _display(*columns: "ProgressColumn | str") -> Iterator["Progress"]:
    """Show a line of `columns` and the elapsed time during a block, and erase it afterwards."""
    from rich.console import Console
    from rich.progress import Progress, TimeElapsedColumn

    line = _NotebookLine() if _is_notebook() else None
    console = Console(
        file=line, stderr=True, soft_wrap=True, force_jupyter=False, force_terminal=True
    )
    # With `redirect_*`, rich catches whatever else is printed, and shows it above the progress
    # line. Standard output that goes to a file or a pipe must not be caught.
    with Progress(
        *columns,
        TimeElapsedColumn(),
        console=console,
        transient=True,
        redirect_stdout=bool(sys.stdout and sys.stdout.isatty()),
        redirect_stderr=line is None,
    ) as display:
        yield display
    if line is not None:
        line.write("")  # erase the notebook's line


def _show_clock(label: str, is_over: threading.Event) -> None:
    """Wait PATIENCE seconds, and then show the elapsed time until the work is over."""
    if is_over.wait(PATIENCE):
        return
    from rich.progress import TextColumn

    with _display(TextColumn("{task.description}: working,", markup=False)) as display:
        display.add_task(label, total=None)
        (task,) = display.tasks
        task.start_time = display.get_time() - PATIENCE  # count the wait too
        is_over.wait()


@contextmanager
def clock(label: str) -> Iterator[None]:
    """Show how long a block has been running, once that is over PATIENCE seconds.

    Show nothing if a bar or another clock is already running, or if nobody could see it.
    """
    if _running or not _is_watched():
        yield
        return
    is_over = threading.Event()
    thread = threading.Thread(target=_show_clock, args=(label, is_over), daemon=True)

    def stop() -> None:
        is_over.set()
        thread.join()

    thread.start()
    _running.append(stop)
    try:
        yield
    finally:
        _running.remove(stop)
        stop()


def with_clocks(cls: type[T]) -> type[T]:
    """Show the clock during each public method of a class."""
    for name, method in vars(cls).items():
        if isfunction(method) and not name.startswith("_"):
            setattr(cls, name, clock(f"{cls.__name__}.{name}")(method))
    return cls


@contextmanager
def progress(label: str, total: int, done: int = 0) -> Iterator[Callable[..., None]]:
    """Show a progress bar in a terminal or notebook, and yield the function that advances it.

    The bar has `total` steps, of which `done` are complete at the start.
    """
    if not _is_watched():
        yield lambda steps=1: None
        return
    from rich.progress import MofNCompleteColumn, Progress

    def stay() -> None:
        """Do nothing. As this bar's entry in `_running`, it keeps any new clock from starting."""

    for stop_if_clock in _running:
        stop_if_clock()
    with _display(*Progress.get_default_columns(), MofNCompleteColumn()) as display:
        task = display.add_task(label, total=total, completed=done)
        _running.append(stay)
        try:
            yield lambda steps=1: display.advance(task, steps)
        finally:
            _running.remove(stay)
