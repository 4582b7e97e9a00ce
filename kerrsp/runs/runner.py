"""The one parallel runner: local processes by default, or a dask.distributed cluster.

A local pool "breaks" when one of its processes dies, which loses every task that it has in hand.
`start` is how a local worker starts, as in `Pool`. A "journal" is the file in which a run saves
each result, so that the run can resume.
"""

import gc
import multiprocessing
import os
import pickle
import signal
import sys
import tempfile
import threading
from collections.abc import Callable, Generator, Iterable, Iterator, Mapping
from concurrent.futures import FIRST_COMPLETED, Future, ProcessPoolExecutor, wait
from concurrent.futures.process import BrokenProcessPool
from contextlib import ExitStack, closing, contextmanager
from dataclasses import dataclass, replace
from functools import partial
from itertools import islice, starmap
from pathlib import Path
from typing import Any, Literal, NamedTuple

from .. import __version__
from ..errors import InputError, KerrspError
from ..progress import clock, progress
from . import files
from .journal import Journal


class Task(NamedTuple):
    """One argument of a job's function, with its position."""

    position: int
    argument: Any


#: A task, then whether it succeeded, with its result or what went wrong.
Outcome = tuple[Task, tuple[bool, Any]]
Outcomes = Generator[Outcome, None, None]
#: run(function, tasks) yields each task's outcome as it arrives.
Workers = Callable[[Callable[[Any], Any], Iterator[Task]], Outcomes]
#: Each local worker has this many tasks in hand, so that none waits for the next.
QUEUED = 4
#: Each thread of a cluster has this many, since its answers take longer to arrive.
QUEUED_ON_CLUSTER = 8
#: A task that kills its worker this often, when run alone, is given up.
STRIKES = 2
#: Objects that `uncollected` lets pile up between searches: about those of one batch of a table.
RARELY = 200_000
#: More local workers than this are surely a mistake.
MOST_WORKERS = 1024
#: The folder in which a run is saved, unless the user names another place.
RUNS = Path("kerrsp-runs")
#: The message of a task that is given up.
LOST = "its worker process died each time that it ran"


@dataclass(frozen=True)
class Pool:
    """Where to run: this many local processes, or the cluster behind a scheduler."""

    workers: int | None = None
    scheduler: str | None = None
    #: How a local worker starts: afresh, as a copy of this process, or not at all.
    start: Literal["spawn", "fork", "here"] = "spawn"


def cores() -> int:
    """Count the cores that this process may use."""
    return len(os.sched_getaffinity(0)) if hasattr(os, "sched_getaffinity") else os.cpu_count() or 1


@contextmanager
def uncollected() -> Iterator[None]:
    """Put off the search for reference cycles, which costs a quarter of the time of many rows."""
    thresholds = gc.get_threshold()
    gc.set_threshold(RARELY, *thresholds[1:])
    try:
        yield
    finally:
        gc.set_threshold(*thresholds)


def _guarded(function: Callable[[Any], Any], argument: Any) -> tuple[bool, Any]:
    """Call a function. Give True and its result, or False and what went wrong."""
    try:
        return True, function(argument)
    except KerrspError as error:
        return False, str(error)
    except Exception as error:
        return False, repr(error)


def _start_worker() -> None:
    """Make a worker use one thread for numerics, ignore Ctrl-C, and end when its parent ends."""
    os.environ.update(dict.fromkeys(("OMP_NUM_THREADS", "OPENBLAS_NUM_THREADS"), "1"))
    signal.signal(signal.SIGINT, signal.SIG_IGN)

    def watch() -> None:
        parent = multiprocessing.parent_process()
        assert parent is not None
        parent.join()
        os._exit(1)

    threading.Thread(target=watch, daemon=True).start()


@contextmanager
def _processes(count: int, start: str) -> Iterator[ProcessPoolExecutor]:
    """Start `count` local workers for a block, and kill them if the block raises."""
    earlier_children = set(multiprocessing.active_children())
    executor = ProcessPoolExecutor(count, multiprocessing.get_context(start), _start_worker)
    try:
        yield executor
    except BaseException:
        for child in set(multiprocessing.active_children()) - earlier_children:
            child.kill()
        raise
    finally:
        executor.shutdown(cancel_futures=True)


def _alone(function: Callable[[Any], Any], tasks: list[Task], start: str) -> Outcomes:
    """Rerun the tasks of a broken pool one by one, and fail only those that kill their worker."""
    strikes = 0  # how often the first of the tasks has killed its worker
    while tasks:
        with _processes(count=1, start=start) as executor:
            try:
                while tasks:
                    outcome = executor.submit(_guarded, function, tasks[0].argument).result()
                    strikes = 0
                    yield tasks.pop(0), outcome
            except BrokenProcessPool:
                strikes += 1
        if strikes == STRIKES:
            strikes = 0
            yield tasks.pop(0), (False, LOST)


class _LocalWorkers:
    """Processes on this machine. They start at the first task, and again after one has died."""

    def __init__(self, count: int, start: str, stack: ExitStack) -> None:
        self._count, self._start = count, start
        # An inner stack lets us close a broken pool early. The caller's closes the final pool.
        self._stack = stack.enter_context(ExitStack())
        self._executor: ProcessPoolExecutor | None = None

    def _until_broken(
        self, function: Callable[[Any], Any], tasks: Iterator[Task], suspects: list[Task]
    ) -> Outcomes:
        """Run tasks until none is left, or until the pool breaks.

        The tasks that a break loses are added to `suspects`, since any of them may have caused it.
        """
        if self._executor is None:
            self._executor = self._stack.enter_context(_processes(self._count, self._start))
        in_hand: dict[Future[Any], Task] = {}
        while True:
            # Once the pool has broken, submit no more tasks, and only collect those in hand.
            room = 0 if suspects else QUEUED * self._count - len(in_hand)
            for task in islice(tasks, room):
                try:
                    future = self._executor.submit(_guarded, function, task.argument)
                    in_hand[future] = task
                except BrokenProcessPool:
                    suspects.append(task)
            if not in_hand:
                return
            for future in wait(in_hand, return_when=FIRST_COMPLETED).done:
                task = in_hand.pop(future)
                if isinstance(future.exception(), BrokenProcessPool):
                    suspects.append(task)
                else:
                    yield task, future.result()

    def __call__(self, function: Callable[[Any], Any], tasks: Iterator[Task]) -> Outcomes:
        """Yield each task's outcome. After a break, rerun the suspects alone, and start afresh."""
        while True:
            suspects: list[Task] = []
            yield from self._until_broken(function, tasks, suspects)
            if not suspects:
                return
            self._stack.close()
            self._executor = None
            yield from _alone(function, suspects, self._start)


def _connect(address: str) -> Any:
    """Connect to a dask scheduler, and return its client."""
    try:
        import distributed
    except ImportError:
        raise InputError('--scheduler needs dask: pip install "dask[distributed]"') from None
    try:
        return distributed.Client(address, timeout=10, set_as_default=False)
    except (OSError, ValueError) as error:
        raise InputError(f"cannot reach the scheduler at {address}: {error}") from None


def _check_version(theirs: str) -> None:
    """Refuse a worker of the cluster whose version of kerrsp is not ours."""
    if theirs != __version__:
        raise InputError(
            f"a worker of the cluster has kerrsp {theirs}, and this is kerrsp {__version__}; "
            "install the same version on all"
        )


def _on_cluster(function: Callable[[Any], Any], tasks: Iterator[Task], client: Any) -> Outcomes:
    """Keep a cluster's workers supplied with tasks, and yield each outcome as it arrives."""
    import distributed

    version = __version__
    in_hand: dict[object, Task] = {}  # by future

    def checked(payload: bytes = b"") -> tuple[str, object]:
        """Run on a worker: return its version, and the outcome of a pickled call or else None.

        The call is unpickled only if the version is ours. Without a payload, there is no call.
        """
        # dask sends the code of a local function such as this, where it would send only the name
        # of a global one. So this check runs even on a worker with another version of kerrsp.
        import kerrsp

        if kerrsp.__version__ != version or not payload:
            return kerrsp.__version__, None
        run, *arguments = pickle.loads(payload)
        return version, run(*arguments)

    arrivals = distributed.as_completed(loop=client.loop)
    for theirs, _ in client.run(checked).values():  # once on every worker
        _check_version(theirs)
    while True:
        # Counting the cluster's threads takes a call to the scheduler. So send more tasks only when
        # few are in hand, or else about once for every QUEUED_ON_CLUSTER that finish.
        is_running_low = len(in_hand) <= QUEUED
        if is_running_low or arrivals.count() % QUEUED_ON_CLUSTER == 0:
            threads = max(2, sum(client.nthreads().values()))  # the sum is 0 until a worker joins
            room = QUEUED_ON_CLUSTER * threads - len(in_hand)
            for task in islice(tasks, max(0, room)):
                payload = pickle.dumps((_guarded, function, task.argument))
                future = client.submit(checked, payload, pure=False)  # equal calls are not merged
                in_hand[future] = task
                arrivals.add(future)
        if not in_hand:
            return
        future = next(arrivals)
        try:
            theirs, outcome = future.result()
            _check_version(theirs)  # a worker may join at any time
        except distributed.KilledWorker:
            outcome = False, LOST
        yield in_hand.pop(future), outcome


def _at_scheduler(address: str, function: Callable[[Any], Any], tasks: Iterator[Task]) -> Outcomes:
    """Run numbered tasks on the cluster at an address, and yield each outcome as it arrives."""
    with _connect(address) as client:
        if not client.nthreads():
            print("waiting for a worker to join the scheduler", file=sys.stderr)
        try:
            yield from _on_cluster(function, tasks, client)
        except InputError:
            raise
        except Exception as error:
            raise KerrspError(
                f"the cluster stopped answering, or its workers lack kerrsp ({error!r}); "
                "finished cases are saved, and the same command resumes"
            ) from None


def _in_this_process(function: Callable[[Any], Any], tasks: Iterator[Task]) -> Outcomes:
    for task in tasks:
        yield task, _guarded(function, task.argument)


@contextmanager
def started(pool: Pool) -> Iterator[Workers]:
    """Yield the function that runs tasks on a pool. The block may call it several times."""
    if pool.scheduler:
        yield partial(_at_scheduler, pool.scheduler)
    elif pool.start == "here":
        yield _in_this_process
    else:
        with ExitStack() as stack:
            yield _LocalWorkers(pool.workers or cores(), pool.start, stack)


def _reversed_in_groups(tasks: Iterator[Task], size: int) -> Iterator[Task]:
    """Take the tasks in groups of this size, and yield each group last to first."""
    while group := list(islice(tasks, size)):
        yield from reversed(group)


@dataclass(frozen=True)
class Job:
    """A function to run on `count` arguments, which are drawn only as workers need them."""

    label: str
    function: Callable[[Any], Any]
    arguments: Iterable[Any]
    count: int
    #: failure(argument, message) is saved if the function raises or kills its worker.
    failure: Callable[[Any, str], Any]
    #: check(result, where) raises if a saved result is damaged.
    check: Callable[[Any, str], None] = lambda result, where: None
    #: The arguments are taken in groups of this size, and each group is run last to first. If a
    #: group's last tasks are its slowest, they then start early, and leave no core waiting.
    turn: int = 1
    #: Whether the function runs only kerrsp's code, and no user's. A job of one task is then safe
    #: to run in this process, which saves the time that a worker takes to start.
    is_ours: bool = False
    #: Work for this process, which begins once the workers have their first tasks.
    meanwhile: Callable[[], None] = lambda: None


def _here(job: Job, argument: Any) -> Any:
    """Run one task in this process, and give its result or the record of its failure."""
    with clock(job.label):
        succeeded, result = _guarded(job.function, argument)
    return result if succeeded else job.failure(argument, result)


def _complete(journal: Journal, job: Job, pool: Pool) -> None:
    """Run and save every task that the journal lacks."""
    left = journal.total - journal.done
    if journal.done:
        saved = f"{journal.done} of {journal.total} tasks are saved in {journal.path}"
        print(f"resuming: {saved}", file=sys.stderr)
    if not left:
        job.meanwhile()
        return
    every_task = starmap(Task, enumerate(job.arguments))
    unsaved = (task for task in every_task if task.position not in journal)
    tasks = _reversed_in_groups(unsaved, job.turn)
    user_chose_pool = pool.workers or pool.scheduler
    if job.is_ours and job.count == 1 and not user_chose_pool:
        job.meanwhile()
        only_task = next(tasks)
        journal.add(only_task.position, _here(job, only_task.argument))
        return
    workers = min(left, pool.workers or cores())

    def in_order() -> Iterator[Task]:
        """Give each worker a task, do this process's own work, and then give out the rest."""
        yield from islice(tasks, workers)
        job.meanwhile()
        yield from tasks

    with (
        started(replace(pool, workers=workers)) as run,
        closing(run(job.function, in_order())) as outcomes,
        progress(job.label, journal.total, journal.done) as advance,
    ):
        for task, (succeeded, result) in outcomes:
            if not succeeded:
                result = job.failure(task.argument, result)
            journal.add(task.position, result)
            advance()


def beside(out: Path | None) -> Path | None:
    """Name the journal that goes beside the file `out`. Give None for no file, or for a pipe."""
    return Path(f"{out}.partial") if out and not files.is_stream(out) else None


@contextmanager
def finished(
    job: Job,
    pool: Pool,
    path: Path | None = None,
    settings: Mapping[str, object] | None = None,
    restart: bool = False,
    keep: bool = False,
) -> Iterator[Journal]:
    """Run a job, and yield the journal of its results.

    With a `path`, the journal is saved there, and a later run with the same `settings` resumes from
    it; `restart` discards the saved results instead. Unless `keep`, the file is removed once the
    block ends without an error.
    """
    with tempfile.TemporaryDirectory() as scratch:
        path = path or Path(scratch, "run.jsonl")
        with Journal(path, settings or {}, job.count, restart, job.check) as journal:
            _complete(journal, job, pool)
            yield journal
        if not keep:
            path.unlink()
