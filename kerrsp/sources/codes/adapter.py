"""An adapter, seen from outside the worker process that holds it."""

from __future__ import annotations

import json
import os
import queue
import shlex
import signal
import subprocess
import sys
import tempfile
import threading
from collections.abc import Mapping
from contextlib import suppress
from dataclasses import dataclass, field
from fractions import Fraction
from pathlib import Path
from typing import Any

from ...engine import catalogue
from ...engine.catalogue import quantities
from ...errors import InputError
from ...judging import conventions
from ...numbers import numerals, parameters
from ...numbers.exact import Exact
from ...numbers.precision import mapped
from . import peers

#: Loading may compile or import much, so it gets at least this many seconds.
LOAD_SECONDS = 120
PROGRAM = "exec:"
#: How a script, and a program for Linux, macOS or Windows, begins.
_EXECUTABLE = (b"#!/", b"#! /", b"\x7fELF", b"\xcf\xfa\xed\xfe", b"\xca\xfe\xba\xbe", b"MZ\x90")


class _Gone(Exception):
    """The worker died or was stopped; the arguments are the verdict and its message."""


class _Process:
    """One worker."""

    def __init__(self, spec: str) -> None:
        module = f"{peers.__name__}.{spec}" if spec in peers.NAMES else spec
        self.log = tempfile.TemporaryFile()  # noqa: SIM115  # closed with the process
        # Nothing is ever written to this pipe. When it closes, we are gone, and the worker knows.
        watched, self.lifeline = os.pipe()
        script = str(Path(__file__).with_name("worker.py"))
        self.child = subprocess.Popen(
            [sys.executable, "-P", script, module, str(watched), *quantities()],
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

    def exchange(self, request: Any, seconds: float) -> dict[str, Any]:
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
            raise _Gone("timed out", f"no answer within {seconds:g} s") from None
        if line.endswith(b"\n"):
            return dict(json.loads(line))
        with suppress(subprocess.TimeoutExpired):
            self.child.wait(2)
        code = self.child.returncode or 0
        how = signal.strsignal(-code) if code < 0 else f"exit status {code}"
        self.log.seek(max(0, self.log.seek(0, 2) - 300))
        last = self.log.read().decode(errors="replace").strip()
        raise _Gone(
            "crashed", f"its process ended: {how}" + (f"; it printed: {last}" if last else "")
        )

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


def _start(spec: str, seconds: float) -> tuple[_Process, dict[str, Any]]:
    process = _Process(spec)
    try:
        hello = process.exchange(None, max(seconds, LOAD_SECONDS))
        if "error" in hello:
            if spec in peers.NAMES and hello["missing"] == spec:
                raise InputError(f"{spec} is not installed; run: pip install {spec}")
            raise InputError(f"cannot load the adapter {spec}: {hello['error']}")
    except BaseException as error:
        process.close()
        if isinstance(error, _Gone):
            raise InputError(f"cannot load the adapter {spec}: {error.args[1]}") from None
        raise
    return process, hello


def is_program(spec: str) -> bool:
    """Whether it is `exec:COMMAND`, or a file that the system can run and that is not Python."""
    if spec.startswith(PROGRAM):
        return True
    if spec.endswith(".py") or not Path(spec).is_file():
        return False
    with suppress(OSError), open(spec, "rb") as stream:
        return stream.read(4).startswith(_EXECUTABLE)
    return False


def _program(spec: str) -> tuple[str, str]:
    """A spec that starts the program from any folder, and its name."""
    try:
        words = shlex.split(spec.removeprefix(PROGRAM)) if spec.startswith(PROGRAM) else [spec]
    except ValueError as error:
        raise InputError(f"cannot read the command {spec}: {error}") from None
    if not words:
        raise InputError(f"{PROGRAM} needs a command after it")
    words = [str(Path(word).resolve()) if Path(word).is_file() else word for word in words]
    return PROGRAM + shlex.join(words), Path(words[0]).name


def _request_line(quantity: str, values: Mapping[str, Any], digits: int, size: int | None) -> str:
    """Numbers in a fixed order, as Fortran's `read *` and C's `scanf` take them."""
    entry, words = catalogue.quantity(quantity), [quantity]
    for name, value in values.items():
        x = value if isinstance(value, Exact) else Exact(Fraction(value))
        is_complex = name not in entry.accepted or isinstance(entry.read(name, 1), Exact)
        for part in (x.re, x.im)[: 1 + is_complex]:
            words.append(
                numerals.text(
                    numerals.context(digits + 2000).divide(part.numerator, part.denominator)
                )
            )
    return " ".join([*words, str(digits), str(size or 0)])


def shut_down() -> None:
    """Stop this process's workers."""
    while _running:
        _running.popitem()[1].close()


@dataclass(frozen=True)
class Answer:
    """A value with the inputs that were rounded on the way in, or else a verdict."""

    value: Any = None
    seconds: float | None = None
    rounded: Mapping[str, str] = field(default_factory=dict)
    verdict: str | None = None
    message: str = ""


def _words(about: Mapping[str, Any], key: str) -> tuple[str, ...]:
    value = about.get(key, [])
    if not isinstance(value, list) or not all(isinstance(word, str) for word in value):
        raise InputError(f"the adapter's {key} must be a list of strings")
    return tuple(value)


@dataclass(frozen=True)
class Adapter:
    """What an adapter declares. It can be sent to any process, which then starts its own worker."""

    spec: str
    name: str
    version: str
    digits: int | None
    conventions: tuple[str, ...]
    variants: tuple[str, ...]
    #: Variants that are measured and shown, and never fail an audit.
    comparisons: tuple[str, ...]
    functions: Mapping[str, list[str]]
    timeout: float
    #: What its `truncation` parameter counts.
    truncation: str

    @classmethod
    def load(cls, spec: str, timeout: float = 60) -> Adapter:
        """Ask a worker what the adapter offers."""
        file, py, attribute = spec.rpartition(".py")
        label = spec
        if is_program(spec):
            spec, label = _program(spec)
        elif py and attribute[:1] in ("", ":"):
            if not Path(file + py).is_file():
                raise InputError(f"there is no file {file + py}")
            spec, label = f"{Path(file + py).resolve()}{attribute}", Path(spec).name
        process, hello = _start(spec, timeout)
        process.close()
        about, functions = hello["about"], hello["functions"]
        if not functions:
            raise InputError(
                f"{label} has no function named after a quantity, such as omega; see kerrsp list"
            )
        if about.get("INPUTS", "float") not in ("float", "mpmath", "str"):
            raise InputError("the adapter's INPUTS must be 'float', 'mpmath' or 'str'")
        digits = parameters.digit_count(about["DIGITS"]) if "DIGITS" in about else None
        declared = conventions.check(_words(about, "CONVENTIONS"))
        name, version = (
            str(about.get("NAME", label)),
            str(about.get("VERSION", "(no version given)")),
        )
        variants, comparisons = _words(about, "VARIANTS"), _words(about, "COMPARISONS")
        return cls(
            spec,
            name,
            version,
            digits,
            declared,
            variants,
            comparisons,
            functions,
            timeout,
            str(about.get("TRUNCATION", "truncation")),
        )

    def takes(self, quantity: str, parameter: str) -> bool:
        """Whether a function names this parameter."""
        return parameter in self.functions[quantity]

    def variants_of(self, quantity: str) -> tuple[str | None, ...]:
        """The variants to run for a quantity."""
        if not self.takes(quantity, "variant"):
            return (None,)
        return (*(self.variants or [None]), *self.comparisons)

    def call(
        self,
        quantity: str,
        values: Mapping[str, Any],
        digits: int,
        variant: str | None,
        truncation: int | None = None,
    ) -> Answer:
        """Ask for one value. A hang or a crash costs this call only."""
        sent: dict[str, Any] = {}
        for name, value in values.items():
            if isinstance(value, tuple):
                return Answer(verdict="unsupported", message="adapters take no lists")
            x = value if isinstance(value, Exact) else Exact(value)
            sent[name] = (
                value if isinstance(value, int) else [parameters.spell(x), str(x.re), str(x.im)]
            )
        options = {"digits": digits, "variant": variant}
        options |= {"truncation": truncation} if truncation else {}  # else its own default
        request = {
            "quantity": quantity,
            "parameters": sent,
            "digits": digits,
            "options": {key: value for key, value in options.items() if self.takes(quantity, key)},
        }
        if self.spec.startswith(PROGRAM):
            if unusual := set(values) & {"n", "near"} - set(catalogue.quantity(quantity).required):
                return Answer(
                    verdict="unsupported", message=f"a program takes no {min(unusual)} here"
                )
            request["line"] = _request_line(quantity, values, digits, truncation)
        key = self.spec, threading.get_ident()
        if key in _running and _running[key].child.poll() is not None:
            _running.pop(key).close()
        if key not in _running:
            _running[key] = _start(self.spec, self.timeout)[0]
        try:
            reply = _running[key].exchange(request, self.timeout)
        except _Gone as gone:
            _running.pop(key).close()
            return Answer(verdict=gone.args[0], message=gone.args[1])
        if "value" in reply:
            try:
                reply["value"] = mapped(numerals.parse, reply["value"])
            except InputError as error:
                return Answer(verdict="crashed", message=f"its result cannot be read: {error}")
        return Answer(**reply)
