"""The worker processes that hold audited code, as the audit starts, asks and stops them."""

import json
import os
import queue
import signal
import subprocess
import sys
import tempfile
import threading
from collections.abc import Mapping
from contextlib import suppress
from pathlib import Path
from typing import Any

from ...errors import InputError
from ...quantities.catalogue import QUANTITIES
from ...report.rows import Verdict
from . import peers
from .locating import SearchPath

#: Loading may compile or import much, so it gets at least this many seconds.
LOAD_SECONDS = 120
#: A line of JSON to or from a worker.
Message = Mapping[str, Any]


class Gone(Exception):
    """The error for a worker that died or timed out."""

    def __init__(self, verdict: Verdict, message: str) -> None:
        self.verdict, self.message = verdict, message


class _Process:
    """One worker process, with its pipes and its log."""

    def __init__(self, spec: str, folders: SearchPath) -> None:
        module = f"{peers.__name__}.{spec}" if spec in peers.NAMES else spec
        self.log = tempfile.TemporaryFile()  # noqa: SIM115  # closed with the process
        # Nothing is ever written to this pipe. When it closes, we are gone, and the worker knows.
        watched, self.lifeline = os.pipe()
        script = str(Path(__file__).with_name("worker.py"))
        self.child = subprocess.Popen(
            [sys.executable, "-P", script, module, str(watched), json.dumps(folders), *QUANTITIES],
            stdin=subprocess.PIPE,
            stdout=subprocess.PIPE,
            stderr=self.log,
            pass_fds=[watched] if os.name == "posix" else [],
            start_new_session=True,  # Ctrl-C must not look like a crash of the code
        )
        os.close(watched)
        self.lines: queue.Queue[bytes] = queue.Queue()
        threading.Thread(target=self._read, daemon=True).start()

    def _read(self) -> None:
        assert self.child.stdout
        with self.child.stdout as stream:
            for line in stream:
                self.lines.put(line)
        self.lines.put(b"")

    def exchange(self, request: Message | None, seconds: float) -> Message:
        """Send a request, if any, and wait for the answer."""
        assert self.child.stdin
        if request:
            self.log.truncate(0)
            self.log.seek(0)
            with suppress(OSError):
                self.child.stdin.write(json.dumps(request).encode() + b"\n")
                self.child.stdin.flush()
        try:
            line = self.lines.get(timeout=seconds)
        except queue.Empty:
            raise Gone("timed out", f"no answer within {seconds:g} s") from None
        if line.endswith(b"\n"):
            return dict(json.loads(line))
        with suppress(subprocess.TimeoutExpired):
            self.child.wait(2)
        code = self.child.returncode or 0
        how = signal.strsignal(-code) if code < 0 else f"exit status {code}"
        self.log.seek(max(0, self.log.seek(0, 2) - 300))
        last = self.log.read().decode(errors="replace").strip()
        printed = f"; it printed: {last}" if last else ""
        raise Gone("crashed", f"its process ended: {how}{printed}")

    def close(self) -> None:
        """Stop the worker and whatever it started."""
        with suppress(OSError, AttributeError):
            os.killpg(self.child.pid, signal.SIGKILL)
        self.child.kill()
        self.child.wait()
        os.close(self.lifeline)
        for stream in (self.child.stdin, self.log):
            with suppress(OSError):
                assert stream
                stream.close()


_running: dict[tuple[str, int], _Process] = {}


def _start(spec: str, folders: SearchPath, seconds: float) -> tuple[_Process, Message]:
    process = _Process(spec, folders)
    try:
        hello = process.exchange(None, max(seconds, LOAD_SECONDS))
        if "error" in hello:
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
    """Ask this thread's worker for an adapter. If it is `Gone`, the next request starts another."""
    key = spec, threading.get_ident()
    if key in _running and _running[key].child.poll() is not None:
        _running.pop(key).close()
    if key not in _running:
        _running[key] = _start(spec, folders, seconds)[0]
    try:
        return _running[key].exchange(request, seconds)
    except Gone:
        _running.pop(key).close()
        raise


def discard(spec: str) -> None:
    """Stop this thread's worker for an adapter, so that the next request starts a new one."""
    _running.pop((spec, threading.get_ident())).close()


def shut_down() -> None:
    """Stop this process's workers."""
    while _running:
        _running.popitem()[1].close()
