"""The tasks of one long sum, shared among cores or a cluster, and saved so that it can resume.

A task's key is the digest of its argument. The journal saves [checksum, [key, result]] at any free
index, since a sum does not know its tasks in advance.
"""

import sys
import time
from collections.abc import Callable, Iterator, Sequence
from contextlib import ExitStack, closing, contextmanager, suppress
from typing import Any

from .. import __version__
from ..errors import InputError, KerrspError
from ..numerics import task_map
from . import runner
from .files import digest
from .journal import Journal, OtherSettings

#: A sum runs alone and unsaved for this many seconds, which is about what workers take to start.
PATIENCE = 1.5
#: A journal has room for this many tasks. No sum within the limits has more.
MOST_TASKS = 2**21


def _check(entry: object, where: str) -> None:
    """Refuse a saved result unless it is [checksum, content], and the two agree."""
    match entry:
        case [checksum, content] if checksum == digest(content):
            return
    raise InputError(f"{where} is not a part of this sum; delete the line to redo it")


class _LongSum:
    """A `task_map.Mapper`, which computes the tasks of a sum.

    It starts in this process, and saves nothing. Once the sum has run for PATIENCE seconds, it
    counts as long: results are then saved in a journal, and tasks are shared among workers.
    """

    def __init__(self, pool: runner.Pool, settings: dict[str, object], stack: ExitStack) -> None:
        self._pool = pool
        self._stack = stack
        self._start = time.monotonic()
        self._settings = settings | {"kind": "sum", "kerrsp": __version__}
        self.path = runner.RUNS / f"sum-{digest(self._settings)[:10]}.jsonl"
        self.journal: Journal | None = None
        #: Whether the sum has proved to be long. It stays so even if the journal is given up.
        self._is_long = False
        #: The results of an earlier run that are not yet used, by the digest of their argument.
        self._saved: dict[str, Any] = {}
        self._workers = stack.enter_context(runner.started(pool))
        if self.path.exists():  # an earlier run of this sum was stopped, so resume it
            self._open()

    def _go_on_unsaved(self, error: Exception) -> None:
        """Warn of an error in the journal, and stop saving. The sum itself can still finish."""
        if self.journal:
            with suppress(InputError):  # closing tries the failed write again
                self.journal.close()
        self.journal = None
        why = error
        if isinstance(error, OtherSettings):  # its message advises options that `eval` lacks
            why = InputError(f"{self.path} holds another run")
        print(f"this sum goes on unsaved, and so will not resume: {why}", file=sys.stderr)

    def _open(self) -> None:
        """Mark the sum as long, open its journal, and load any results that were saved there."""
        self._is_long = True
        try:
            journal = Journal(self.path, self._settings, MOST_TASKS, check=_check)
        except (InputError, OSError) as error:
            self._go_on_unsaved(error)
            return
        self.journal = self._stack.enter_context(journal)
        self._saved = {key: result for _checksum, (key, result) in journal}
        self._free_indices = (index for index in range(MOST_TASKS) if index not in journal)
        if journal.done:
            print(f"resuming: {journal.done} tasks are saved in {self.path}", file=sys.stderr)
        else:
            print(f"saving in {self.path}; if stopped, the same command resumes", file=sys.stderr)

    def _save(self, key: str, result: Any) -> None:
        """Save a task's result under its key, with a checksum, if a journal is open."""
        if not self.journal:
            return
        entry = [key, result]
        try:
            self.journal.add(next(self._free_indices), [digest(entry), entry])
        except InputError as error:
            self._go_on_unsaved(error)

    def _is_worth_sharing(self, count: int) -> bool:
        """Tell whether this many tasks should go to the workers."""
        if self._pool.scheduler:
            return True
        if not self._is_long or count <= 1:
            return False
        workers = self._pool.workers or runner.cores()
        return workers > 1

    def _results(
        self, function: Callable[[Any], Any], tasks: list[runner.Task]
    ) -> Iterator[tuple[runner.Task, Any]]:
        """Yield (task, result): from this process until sharing pays, and then from workers."""
        while tasks and not self._is_worth_sharing(len(tasks)):
            task = tasks.pop(0)
            yield task, function(task.argument)
        if not tasks:
            return
        with closing(self._workers(function, iter(tasks))) as outcomes:
            for task, (succeeded, result) in outcomes:
                if not succeeded:
                    raise KerrspError(f"a part of the sum failed: {result}")
                yield task, result

    def __call__(self, function: Callable[[Any], Any], arguments: Sequence[Any]) -> list[Any]:
        """Give function(argument) for each argument, computing only those that are not saved."""
        keys = [digest(argument) for argument in arguments]
        results = {}  # by key
        tasks = []
        for position, key in enumerate(keys):
            if key in self._saved:
                results[key] = self._saved.pop(key)
            elif key not in results:
                tasks.append(runner.Task(position, arguments[position]))
        for task, result in self._results(function, tasks):
            key = keys[task.position]
            results[key] = result
            if not self._is_long and time.monotonic() > self._start + PATIENCE:
                self._open()
            self._save(key, result)
        return [results[key] for key in keys]


@contextmanager
def shared(pool: runner.Pool, settings: dict[str, object]) -> Iterator[None]:
    """Run any long sum within a block on the `pool`'s workers, and save its results in a journal.

    The journal is removed if the block ends without an error. Otherwise a later block with the same
    `settings` resumes from it.
    """
    with ExitStack() as stack:
        mapper = _LongSum(pool, settings, stack)
        with task_map.using(mapper):
            yield
    if mapper.journal:
        with suppress(OSError):
            mapper.path.unlink()
            runner.RUNS.rmdir()  # fails, harmlessly, if another run is saved there
