"""Where the code behind an adapter's spec is, and whether it has changed."""

import hashlib
import os
import re
import shlex
import shutil
from collections.abc import Iterable
from contextlib import suppress
from pathlib import Path

from ...errors import InputError
from ...runs import files

PROGRAM = "exec:"
#: How a script, and a program for Linux, macOS or Windows, begins.
_EXECUTABLE = (b"#!/", b"#! /", b"\x7fELF", b"\xcf\xfa\xed\xfe", b"\xca\xfe\xba\xbe", b"MZ\x90")
#: Other files of code, which a script may load after it has started.
_CODE = {".py", ".jl", ".m", ".wl", ".wls", ".mpl", ".r", ".sh", ".js", ".jar"}
#: Settings and data that it may read. A log is left out, since the run itself changes that.
_DATA = {".json", ".toml", ".yaml", ".yml", ".ini", ".nml", ".dat", ".csv", ".npy", ".npz", ".h5"}
#: A file of code that is larger than this is compiled, and is not searched for names.
MOST_SOURCE_BYTES = 2**20


def _is_executable(path: str | Path) -> bool:
    with suppress(OSError), open(path, "rb") as stream:
        return stream.read(4).startswith(_EXECUTABLE)
    return False


def is_program(spec: str) -> bool:
    """Whether a spec is `exec:COMMAND`, or a file that the system can run, other than Python."""
    if spec.startswith(PROGRAM):
        return True
    return not spec.endswith(".py") and os.path.isfile(spec) and _is_executable(spec)


def command_of(spec: str) -> list[str]:
    """The words that start a program."""
    try:
        words = shlex.split(spec.removeprefix(PROGRAM)) if spec.startswith(PROGRAM) else [spec]
    except ValueError as error:
        raise InputError(f"cannot read the command {spec}: {error}") from None
    if not words:
        raise InputError(f"{PROGRAM} needs a command after it")
    return words


def located(spec: str, folder: Path) -> str:
    """A spec in which each file that is found from `folder` is named from there.

    Links are kept, since a virtual environment's Python is one.
    """

    def path(word: str) -> str:
        is_file = os.path.isfile(folder / word)
        return os.path.join(folder, os.path.normpath(word)) if is_file else word

    if spec.startswith(PROGRAM):
        return PROGRAM + shlex.join(map(path, command_of(spec)))
    source, colon, attribute = spec.rpartition(":")
    if not colon or os.path.isfile(folder / spec):
        return path(spec)
    if folder.absolute() != Path.cwd() and os.path.isfile(folder / f"{source}.py"):
        source += ".py"  # a module that is not on the worker's path
    return f"{path(source)}:{attribute}"


def _named_beside(path: Path) -> list[Path]:
    """The files of code or data that a script names, from its own folder or the present one."""
    if path.suffix.lower() in _DATA or path.stat().st_size > MOST_SOURCE_BYTES:
        return []
    words = set(re.findall(r"[\w./+-]+", path.read_bytes().decode(errors="replace")))
    names = words | {f"{word.replace('.', '/')}.py" for word in words}
    paths = (folder / name.lstrip("/") for name in names for folder in (path.parent, Path.cwd()))
    found = (x for x in (*paths, *map(Path, words)) if os.path.isfile(x))
    return [x for x in found if x.suffix.lower() in _CODE | _DATA or _is_executable(x)]


def fingerprint(spec: str, loaded: Iterable[str]) -> str:
    """Hash the files that a worker has `loaded` or a command names, and those that they name."""
    words = command_of(spec) if spec.startswith(PROGRAM) else []
    named = [shutil.which(word) or word for word in words]
    pending = [Path(x) for x in (*loaded, *named) if os.path.isfile(x)]
    digests: dict[Path, str] = {}
    while pending:
        if (path := pending.pop().resolve()) not in digests:
            digests[path] = files.fingerprint(path)
            is_installed = not {"site-packages", "dist-packages"}.isdisjoint(path.parts)
            pending += [] if is_installed else _named_beside(path)
    return hashlib.sha256(" ".join([*words, *sorted(digests.values())]).encode()).hexdigest()[:16]
