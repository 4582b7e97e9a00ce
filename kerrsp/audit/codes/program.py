"""Any executable as an adapter, through the line protocol of docs/audit.md.

It runs inside the worker, which gives it the same time limit and isolation as a Python adapter.
"""

import re
import shlex
import signal
import subprocess
from contextlib import suppress

#: The longest line that a program may print.
MAX_LINE = 2**24
#: The first words of the lines that a program may print before `ready`.
KEYS = (
    "QUANTITIES", "NAME", "VERSION", "DIGITS", "INPUTS", "CONVENTIONS", "TRUNCATION", "COVERS",
    "DOMAIN",
)  # fmt: skip


def _entries(length: str, text: str) -> list[str]:
    """Turn a program's list "re im re im …" into texts "(re,im)", of which there are `length`."""
    parts = re.findall(r"[^\s,()]+", text)
    if not length.isdecimal() or len(parts) != 2 * int(length):
        raise ChildProcessError("a list must be its length, then re and im of each entry")
    pairs = zip(parts[::2], parts[1::2], strict=True)
    return [f"({real},{imaginary})" for real, imaginary in pairs]


class Program:
    """A running program, with the attributes and functions that a Python adapter would have."""

    is_program = True

    def __init__(self, command: str) -> None:
        """Start the program, and turn each of its declarations into an attribute."""
        self._words = shlex.split(command)
        declared = self._start()
        self.QUANTITIES = declared.get("QUANTITIES", "").split()
        for key, value in declared.items():
            if key == "QUANTITIES":
                # "INPUTS text" means that the program takes exact decimals in place of doubles.
                ask = self._ask_with_digits if declared.get("INPUTS") == "text" else self._ask
                # One method serves for every quantity, since each request line names its quantity.
                vars(self).update(dict.fromkeys(value.split(), ask))
            elif key in ("CONVENTIONS", "COVERS"):  # a Python adapter gives these as lists
                setattr(self, key, value.split())
            elif key == "INPUTS":  # translate to the words that a Python adapter uses
                self.INPUTS = {"double": "float", "text": "str"}.get(value, value)
            else:
                setattr(self, key, value)

    def _read(self) -> tuple[str, str]:
        """Read the next line that is not blank or a comment, as its first word and the rest."""
        assert self._child.stdout
        while line := self._child.stdout.readline(MAX_LINE):
            if line.strip() and not line.lstrip().startswith("#"):
                first, *rest = line.split(maxsplit=1)
                return first, "".join(rest).strip()
        code = self._child.wait()  # -N means that signal N killed the program
        how = signal.strsignal(-code) if code < 0 else f"exit status {code}"
        raise ChildProcessError(f"its process ended: {how}")

    def _start(self) -> dict[str, str]:
        """Start the program, and read what it declares before it prints `ready`."""
        self._child = subprocess.Popen(
            self._words, stdin=subprocess.PIPE, stdout=subprocess.PIPE, text=True, errors="replace"
        )
        declared: dict[str, str] = {}
        self.DOMAIN: dict[str, list[str]] = {}
        while True:
            key, value = self._read()
            if key.lower() == "ready":
                return declared
            if key.upper() not in KEYS:
                raise ChildProcessError(
                    f"it printed {key[:40]!r}, where a declaration or 'ready' was due"
                )
            if key.upper() == "DOMAIN":  # a quantity and its ranges, on as many lines as it takes
                quantity, *ranges = value.split() or [""]
                self.DOMAIN.setdefault(quantity, []).append(" ".join(ranges))
            else:
                declared[key.upper()] = value

    def _ask_with_digits(
        self, line: str, is_list: bool, digits: int = 0, truncation: int = 0
    ) -> str | list[str]:
        """Do as `_ask`, for a program that takes exact decimals and so may work at any precision.

        `digits` and `truncation` are unused, since `line` holds them already. They are in the
        signature because a convergence study looks there for what it can vary.
        """
        return self._ask(line, is_list)

    def _ask(self, line: str, is_list: bool, truncation: int = 0) -> str | list[str]:
        """Send `line`, the whole request, and return the value's text, or that of each entry.

        `is_list` says that the quantity is a vector or matrix. `truncation` is unused, since `line`
        holds it already. It is in the signature because a study looks there for what it can vary.
        """
        if self._child.poll() is not None:  # the program has exited since the last request
            self._start()
        assert self._child.stdin
        with suppress(BrokenPipeError):  # if the program has died, `_read` says how
            print(line, file=self._child.stdin, flush=True)
        first, rest = self._read()
        if first.lower() == "unsupported":
            raise NotImplementedError(rest)
        if first.lower() == "error":
            raise ChildProcessError(f"it reported an error: {rest}")
        if is_list:  # the first word is then the number of entries
            return _entries(first.rstrip(","), rest)
        # "re im" is joined into a pair. A line such as "(re, im)" or "Warning: ..." stays as it is.
        is_pair = rest and not first.startswith("(") and not first.endswith(":")
        if is_pair:
            return f"({first.rstrip(',')},{rest})"
        return f"{first} {rest}"
