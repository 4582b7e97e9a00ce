"""The worker processes that hold audited code, as the audit starts, asks and stops them.

A `spec` is the text that names an adapter; see locating.py. A worker's "hello" is its first
message, which describes the adapter.
"""

import faulthandler
import json
import math
import os
import queue
import signal
import subprocess
import sys
import tempfile
import threading
import time
from collections.abc import Mapping
from contextlib import suppress
from typing import IO, Any, NamedTuple

from ...errors import InputError
from ...quantities.catalogue import QUANTITIES
from ...report.rows import Verdict
from . import peers, worker
from .locating import SearchPath

#: Loading may compile or import much, so it gets at least this many seconds.
LOAD_SECONDS = 120
#: The pause between two looks at whether a fork has ended.
POLLING_SECONDS = 0.002
#: A worker that has closed its output gets this many seconds to end, so that its status is known.
EXIT_SECONDS = 2
#: The message for a crash ends with this many bytes of what the worker printed.
LOG_TAIL = 300
#: A line of JSON to or from a worker.
Message = Mapping[str, Any]


class Gone(Exception):
    """The error for a worker that died or timed out."""

    def __init__(self, verdict: Verdict, message: str) -> None:
        self.verdict = verdict
        self.message = message


class Offer(NamedTuple):
    """An adapter that is in memory, and whether it runs in a copy of this process."""

    adapter: object
    is_isolated: bool


#: The adapters in memory, by spec. A worker has them only if it is a fork of this process.
OBJECTS: dict[str, Offer] = {}


class _Fork:
    """A worker that is a copy of this process, with those parts of Popen that `_Process` uses."""

    def __init__(self, adapter: object, watched: int, lifeline: int, log: IO[bytes]) -> None:
        """Fork a worker that serves `adapter`, and prints to `log`.

        `watched` is the worker's end of a pipe, and `lifeline` is this process's end. When that
        pipe closes, the worker knows that this process has ended.
        """
        requests, to_worker = os.pipe()
        from_worker, answers = os.pipe()
        self.returncode: int | None = None
        self.pid = os.fork()
        if self.pid == 0:  # in the worker, which never leaves this block
            try:
                os.setsid()  # a process group of its own, which can be killed as a whole
                for end in (to_worker, from_worker, lifeline):
                    os.close(end)
                os.dup2(requests, worker.STDIN)
                os.dup2(answers, worker.STDOUT)
                os.dup2(log.fileno(), worker.STDERR)
                os.close(answers)  # a spare copy would keep the pipe open after a crash
                # In a notebook, sys.stdout and sys.stderr rely on threads that a fork lacks.
                sys.stdout = sys.stderr = os.fdopen(worker.STDERR, "w", buffering=1, closefd=False)
                faulthandler.disable()  # if inherited, it would dump a traceback at each crash
                worker.serve(lambda: adapter, list(QUANTITIES), watched)
            finally:
                os._exit(1)  # without running the parent's code or its exit handlers
        os.close(requests)
        os.close(answers)
        self.stdin: IO[bytes] | None = os.fdopen(to_worker, "wb")
        self.stdout: IO[bytes] | None = os.fdopen(from_worker, "rb")

    def poll(self) -> int | None:
        """Give the worker's exit code, or None while it runs."""
        if self.returncode is None:
            pid, status = os.waitpid(self.pid, os.WNOHANG)
            if pid:  # 0 while the worker runs
                self.returncode = os.waitstatus_to_exitcode(status)
        return self.returncode

    def wait(self, timeout: float = math.inf) -> None:
        """Wait until the worker ends or the time is up. Unlike Popen's, this never raises."""
        deadline = time.monotonic() + timeout
        while self.poll() is None and time.monotonic() < deadline:
            time.sleep(POLLING_SECONDS)

    def kill(self) -> None:
        if self.poll() is None:
            os.kill(self.pid, signal.SIGKILL)


class _Inline:
    """An adapter that runs in this very process, where a crash or a hang cannot be survived."""

    is_running = True

    def __init__(self, adapter: object) -> None:
        self._server = worker.Server(lambda: adapter, list(QUANTITIES))

    def exchange(self, request: Message | None, seconds: float) -> Message:
        """Answer a request as a worker would. If `request` is None, give the hello.

        The time limit `seconds` is ignored. Both messages go through JSON and back, so that they
        have the types that a pipe would give.
        """
        reply = self._server.hello
        if request:
            reply = self._server.answer(json.loads(json.dumps(request)))
        if reply.get("message", "").startswith("KeyboardInterrupt"):
            raise KeyboardInterrupt  # the server took the user's Ctrl-C for a crash of the code
        return dict(json.loads(json.dumps(reply, default=str)))

    def close(self) -> None:
        """Do nothing, since there is no process to stop."""


class _Process:
    """One worker process, with its pipes and its log."""

    def __init__(self, spec: str, folders: SearchPath) -> None:
        """Start the worker: a fork if the adapter is in memory, and otherwise a fresh Python."""
        self.log = tempfile.TemporaryFile()  # noqa: SIM115  # closed with the process
        # Nothing is ever written to this pipe. The worker watches its end, and dies when our end
        # closes, which happens even if this process is killed.
        watched, self.lifeline = os.pipe()
        self.child: subprocess.Popen[bytes] | _Fork
        if spec in OBJECTS:
            self.child = _Fork(OBJECTS[spec].adapter, watched, self.lifeline, self.log)
        else:
            # A built-in name, such as "qnm", stands for our adapter of that name in peers/.
            module = f"{peers.__name__}.{spec}" if spec in peers.NAMES else spec
            arguments = [module, str(watched), json.dumps(folders), *QUANTITIES]  # for worker.main
            # -P keeps the worker's own folder off the import path.
            self.child = subprocess.Popen(
                [sys.executable, "-P", worker.__file__, *arguments],
                stdin=subprocess.PIPE,
                stdout=subprocess.PIPE,
                stderr=self.log,
                pass_fds=[watched] if os.name == "posix" else [],
                start_new_session=True,  # Ctrl-C must not look like a crash of the code
            )
        os.close(watched)
        self.lines: queue.Queue[bytes] = queue.Queue()
        threading.Thread(target=self._read, daemon=True).start()

    @property
    def is_running(self) -> bool:
        """Tell whether the worker is still there."""
        return self.child.poll() is None

    def _read(self) -> None:
        """Queue each line that the worker writes, and then an empty one for the end."""
        assert self.child.stdout
        with self.child.stdout as stream:
            for line in stream:
                self.lines.put(line)
        self.lines.put(b"")

    def exchange(self, request: Message | None, seconds: float) -> Message:
        """Send a request, if any, and return the worker's next message. Raise `Gone` if none comes.

        The log is emptied at each request, so that a crash quotes only what that case printed.
        """
        assert self.child.stdin
        if request:
            self.log.truncate(0)
            self.log.seek(0)
            with suppress(OSError):  # a dead worker is found below, by the end of its output
                self.child.stdin.write(json.dumps(request).encode() + b"\n")
                self.child.stdin.flush()
        try:
            line = self.lines.get(timeout=seconds)
        except queue.Empty:
            raise Gone("timed out", f"no answer within {seconds:g} s") from None
        if line.endswith(b"\n"):  # otherwise the output ended, perhaps in the middle of a line
            return dict(json.loads(line))
        raise Gone("crashed", self._how_it_ended())

    def _how_it_ended(self) -> str:
        """Describe a dead worker's exit status, and quote the end of what it printed."""
        with suppress(subprocess.TimeoutExpired):
            self.child.wait(EXIT_SECONDS)
        code = self.child.returncode or 0  # -N means that signal N killed it
        how = signal.strsignal(-code) if code < 0 else f"exit status {code}"
        log_size = self.log.seek(0, os.SEEK_END)
        self.log.seek(max(0, log_size - LOG_TAIL))
        last = self.log.read().decode(errors="replace").strip()
        printed = f"; it printed: {last}" if last else ""
        return f"its process ended: {how}{printed}"

    def close(self) -> None:
        """Stop the worker and whatever it started."""
        with suppress(OSError, AttributeError):  # the worker may be gone; Windows has no killpg
            os.killpg(self.child.pid, signal.SIGKILL)
        self.child.kill()
        self.child.wait()
        os.close(self.lifeline)
        for stream in (self.child.stdin, self.log):
            with suppress(OSError):
                assert stream
                stream.close()


#: The workers by spec, process and thread. A fork must not talk to those of its parent.
_running: dict[tuple[str, int, int], _Process | _Inline] = {}


def _key(spec: str) -> tuple[str, int, int]:
    """Give the key in `_running` of this thread's worker for an adapter."""
    return spec, os.getpid(), threading.get_ident()


def _start(spec: str, folders: SearchPath, seconds: float) -> tuple[_Process | _Inline, Message]:
    """Start a worker, and return it with its hello. Refuse an adapter that does not load.

    Loading may take the longer of `seconds` and LOAD_SECONDS.
    """
    process: _Process | _Inline
    if spec in OBJECTS and not OBJECTS[spec].is_isolated:
        process = _Inline(OBJECTS[spec].adapter)
    else:
        process = _Process(spec, folders)
    try:
        hello = process.exchange(None, max(seconds, LOAD_SECONDS))
        if "error" in hello:
            # "missing" names a module that was not found. It may be a built-in adapter's package.
            if spec in peers.NAMES and hello["missing"] == peers.MODULES.get(spec, spec):
                raise InputError(f"{spec} is not installed; run: pip install {spec}")
            raise InputError(f"cannot load the adapter {spec}: {hello['error']}")
    except BaseException as error:
        process.close()
        if isinstance(error, Gone):
            raise InputError(f"cannot load the adapter {spec}: {error.message}") from None
        raise
    return process, hello


def describe(spec: str, folders: SearchPath, seconds: float) -> Message:
    """Load an adapter in a fresh worker, and return its declarations and signatures."""
    process, hello = _start(spec, folders, seconds)
    process.close()
    return hello


def exchange(spec: str, folders: SearchPath, request: Message, seconds: float) -> Message:
    """Send a request to this thread's worker for an adapter, and return the reply.

    A worker is started if there is none. If the worker dies, or takes over `seconds` to reply,
    `Gone` is raised, and the next request starts another worker.
    """
    key = _key(spec)
    if key in _running and not _running[key].is_running:
        _running.pop(key).close()
    if key not in _running:
        _running[key], _ = _start(spec, folders, seconds)
    try:
        return _running[key].exchange(request, seconds)
    except Gone:
        _running.pop(key).close()
        raise


def discard(spec: str) -> None:
    """Stop this thread's worker for an adapter, so that the next request starts a new one."""
    if process := _running.pop(_key(spec), None):
        process.close()


def shut_down() -> None:
    """Stop this process's workers."""
    while _running:
        _, process = _running.popitem()
        process.close()
