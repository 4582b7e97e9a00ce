"""A parameter that is a function of r, such as initial data: from Python, or as file.py:name."""

import hashlib
import re
import runpy
import sys
from collections.abc import Callable
from dataclasses import dataclass
from functools import cache
from pathlib import Path
from typing import Any

from ..errors import InputError
from .numerals import shorten

#: How a function in a file is named.
IN_FILE = re.compile(r"(?P<path>[^\s\"'=]+\.py):(?P<name>\w+)")


@cache
def _loaded(path: str, fingerprint: str) -> dict[str, Any]:
    """Run a file for its names. It is run again if its `fingerprint` has changed."""
    sys.path.insert(0, folder := str(Path(path).parent.resolve()))  # for the files beside it
    try:
        return runpy.run_path(path)
    except Exception as error:
        raise InputError(f"cannot load {path}: {type(error).__name__}: {error}") from None
    finally:
        sys.path.remove(folder)


def _fingerprint(path: str) -> str:
    try:
        return hashlib.sha256(Path(path).read_bytes()).hexdigest()
    except OSError as error:
        raise InputError(f"cannot read {path}: {error.strerror}") from None


def fingerprints(text: str) -> dict[str, str]:
    """Map each file of which a text names a function to a hash of its contents."""
    paths = {match["path"] for match in IN_FILE.finditer(text)}
    return {path: _fingerprint(path) for path in sorted(paths) if Path(path).is_file()}


@dataclass(frozen=True)
class FunctionOfRadius:
    """A function of r. Two are equal if they are one object, or one text of a file."""

    #: How it is printed.
    name: str
    #: The function itself, or the fingerprint of its file.
    source: Callable[[Any], Any] | str

    @classmethod
    def read(cls, raw: object) -> "FunctionOfRadius | None":
        """Read a function, or the name of one in a file. Give None for anything else."""
        if isinstance(raw, FunctionOfRadius):
            return raw
        if callable(raw):
            return cls("a function of r", raw)
        if isinstance(raw, str) and (match := IN_FILE.fullmatch(raw)):
            profile = cls(raw, _fingerprint(match["path"]))
            profile.function  # noqa: B018  # refuses at once a file that lacks it
            return profile
        if isinstance(raw, str) and ".py" in raw:
            raise InputError(f"name a function as file.py:name, with no space, not {shorten(raw)}")
        return None

    @property
    def function(self) -> Callable[[Any], Any]:
        """Give the function, from its file if it has one."""
        if callable(self.source):
            return self.source
        path, _, name = self.name.rpartition(":")
        function: Callable[[Any], Any] | None = _loaded(path, self.source).get(name)
        if not callable(function):
            raise InputError(f"{path} has no function {name}")
        return function
