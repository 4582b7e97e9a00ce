"""The tasks of one long sum, shared among cores or a cluster, and saved so that it can resume."""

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
    if not (isinstance(entry, list) and len(entry) == 2 and entry[0] == digest(entry[1])):
        raise InputError(f"{where} is not a part of this sum; delete the line to redo it")


class _LongSum:
    """A `task_map.Mapper` that turns to workers and a journal once a sum proves to be long."""

    def __init__(self, pool: runner.Pool, settings: dict[str, object], stack: ExitStack) -> None:
        self._pool, self._stack, self._start = pool, stack, time.monotonic()
        self._settings = settings | {"kind": "sum", "kerrsp": __version__}
        self.path = runner.RUNS / f"sum-{digest(self._settings)[:10]}.jsonl"
        self.journal: Journal | None = None
        self._is_opened, self._saved = False, dict[str, Any]()
        self._workers = stack.enter_context(runner.started(pool))
        if self.path.exists():
            self._open()

    def _go_on_unsaved(self, error: Exception) -> None:
        """Give up the journal. It only saves time, so no fault of it may cost the sum."""
        if self.journal:
            with suppress(InputError):  # closing tries the failed write again
                self.journal.close()
        self.journal = None
        why = error
        if isinstance(error, OtherSettings):
            why = InputError(f"{self.path} holds another run")
        print(f"this sum goes on unsaved, and so will not resume: {why}", file=sys.stderr)

    def _open(self) -> None:
        """Open the journal, and take what it has saved."""
        self._is_opened = True
        try:
            journal = Journal(self.path, self._settings, MOST_TASKS, check=_check)
        except (InputError, OSError) as error:
            self._go_on_unsaved(error)
            return
        self.journal = self._stack.enter_context(journal)
        self._saved = dict(entry for _, entry in journal)
        self._free = (k for k in range(MOST_TASKS) if k not in journal)
        saving = f"saving in {self.path}; if stopped, the same command resumes"
        resuming = f"resuming: {journal.done} tasks are saved in {self.path}"
        print(resuming if journal.done else saving, file=sys.stderr)

    def _save(self, entry: list[Any]) -> None:
        if self.journal:
            try:
                self.journal.add(next(self._free), [digest(entry), entry])
            except InputError as error:
                self._go_on_unsaved(error)

    def _is_worth_sharing(self, count: int) -> bool:
        """Tell whether this many tasks should go to the workers."""
        if self._pool.scheduler:
            return True
        return self._is_opened and count > 1 and (self._pool.workers or runner.cores()) > 1

    def _results(
        self, function: Callable[[Any], Any], tasks: list[runner.Task]
    ) -> Iterator[tuple[runner.Task, Any]]:
        """Run tasks here until the sum proves to be long, and the rest on the workers."""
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
        keys = [digest(argument) for argument in arguments]
        results = {key: self._saved.pop(key) for key in keys if key in self._saved}
        tasks = [runner.Task(k, arguments[k]) for k, key in enumerate(keys) if key not in results]
        for task, result in self._results(function, tasks):
            results[keys[task.position]] = result
            if not self._is_opened and time.monotonic() > self._start + PATIENCE:
                self._open()
            self._save([keys[task.position], result])
        return [results[key] for key in keys]


@contextmanager
def shared(pool: runner.Pool, settings: dict[str, object]) -> Iterator[None]:
    """Share out the sums of a block. Its journal is removed once the block ends well."""
    with ExitStack() as stack:
        mapper = _LongSum(pool, settings, stack)
        with task_map.using(mapper):
            yield
    if mapper.journal:
        with suppress(OSError):
            mapper.path.unlink()
            runner.RUNS.rmdir()
