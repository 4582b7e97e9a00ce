"""Where the code behind an adapter's spec is, and whether it has changed."""

import hashlib
import os
import re
import shlex
import shutil
from collections.abc import Collection, Iterable
from contextlib import suppress
from functools import lru_cache
from pathlib import Path

from ...errors import InputError
from ...runs import files
from . import peers

PROGRAM = "exec:"
#: The first bytes of a script, and of a program for Linux, macOS or Windows.
_EXECUTABLE = (b"#!/", b"#! /", b"\x7fELF", b"\xcf\xfa\xed\xfe", b"\xca\xfe\xba\xbe", b"MZ\x90")
#: Suffixes of code that a script may load. Any other file is data, unless it is executable.
_CODE = {".py", ".jl", ".m", ".wl", ".wls", ".mpl", ".r", ".sh", ".js", ".jar"}
#: Folders whose code names none of the user's files: ours, Python's and the system's.
_INSTALLED = (
    Path(__file__).resolve().parents[2],
    Path(os.__file__).resolve().parent,
    "/usr/bin",
    "/usr/lib",
)
_QUOTED = re.compile(r"""(?<=["'])[^"'\n\0]{1,200}(?=["'])""")
#: What joins two quoted parts of a path, as in `"data" / "x.txt"` or `join("data", "x.txt")`.
_JOINT = re.compile(r"""["']\s*[/,]\s*["']""")
_FILE_NAME = re.compile(r"\w[\w /-]*\.[A-Za-z]\w{0,4}")
#: A file of code that is larger than this is compiled, and is not searched for names.
MOST_SOURCE_BYTES = 2**20


def _is_executable(path: str | Path) -> bool:
    with suppress(OSError), open(path, "rb") as stream:
        return stream.read(4).startswith(_EXECUTABLE)
    return False


def is_program(spec: str) -> bool:
    """Tell whether a spec is `exec:COMMAND`, or an executable file other than a .py."""
    if spec.startswith(PROGRAM):
        return True
    return not spec.endswith(".py") and os.path.isfile(spec) and _is_executable(spec)


def command_of(spec: str) -> list[str]:
    """Split a program's spec into the words of its command."""
    lexer = shlex.shlex(spec.removeprefix(PROGRAM), posix=True)
    lexer.whitespace_split, lexer.commenters = True, ""
    lexer.escape = "" if os.sep == "\\" else "\\"  # on Windows a backslash parts folders
    try:
        words = list(lexer) if spec.startswith(PROGRAM) else [spec]
    except ValueError as error:
        raise InputError(f"cannot read the command {spec}: {error}") from None
    if not words:
        raise InputError(f"{PROGRAM} needs a command after it")
    return words


def located(spec: str, folder: Path) -> str:
    """Rewrite a spec so that each file that is found from `folder` has that folder in its path.

    Links are kept, since a virtual environment's Python is one.
    """

    def path(word: str) -> str:
        is_file = os.path.isfile(folder / word)
        return os.path.join(folder, os.path.normpath(word)) if is_file else word

    if spec.startswith(PROGRAM):
        return PROGRAM + shlex.join(map(path, command_of(spec)))
    source, colon, attribute = spec.rpartition(":")
    if os.path.isfile(folder / spec) or spec in peers.NAMES:
        return path(spec)
    source, attribute = (source, attribute) if colon else (spec, "")
    if folder.absolute() != Path.cwd() and os.path.isfile(folder / f"{source}.py"):
        source += ".py"  # a module that is not on the worker's path
    return path(source) + colon + attribute


def _is_code(path: Path) -> bool:
    return path.suffix.lower() in _CODE or _is_executable(path)


def _files_named(words: Collection[str], folders: Iterable[Path]) -> list[Path]:
    """Find the files in some folders that some words name, as paths or as Python modules."""
    found = [Path(word) for word in words if word.startswith("/")]
    for folder in folders:
        present = {"..", "."}
        with suppress(OSError):
            present |= {name for x in os.listdir(folder) for name in (x, x.partition(".")[0])}
        for word in (x.lstrip("/") for x in words):
            first = word.partition("/")[0]
            if first in present:
                found.append(folder / word)
            if first.partition(".")[0] in present and re.fullmatch(r"\w+(\.\w+)*", word):
                module = folder.joinpath(*word.split("."))
                is_package = os.path.isfile(module / "__init__.py")
                found += module.rglob("*.py") if is_package else module.glob("*.py")
                found.append(module.with_suffix(".py"))
    return [x for x in found if os.path.isfile(x)]


def _named_in(script: Path) -> list[Path]:
    """List the files that a script names from its folder or the current one, even absent ones."""
    is_installed = not {"site-packages", "dist-packages"}.isdisjoint(script.parts)
    is_installed |= any(script.is_relative_to(str(folder)) for folder in _INSTALLED)
    if is_installed or script.stat().st_size > MOST_SOURCE_BYTES:
        return []
    text, folders = script.read_bytes().decode(errors="replace"), {script.parent, Path.cwd()}
    quoted = {*_QUOTED.findall(text), *_QUOTED.findall(_JOINT.sub("/", text))}
    found = _files_named({*re.findall(r"[\w./+-]+", text), *quoted}, folders)
    awaited = (folder / x for x in quoted if _FILE_NAME.fullmatch(x) for folder in folders)
    return found + [x for x in awaited if not os.path.lexists(x) and os.path.isdir(x.parent)]


def survey(spec: str, loaded: Iterable[str]) -> tuple[str, tuple[str, ...]]:
    """Hash the code behind a spec, and list the data files that the code names.

    The code is each file that a worker has `loaded` or a command names, and any code named there.
    """
    words = command_of(spec) if spec.startswith(PROGRAM) else []
    pending = [Path(x) for x in (*loaded, *map(shutil.which, words)) if x and os.path.isfile(x)]
    roots = {x.resolve() for x in pending}
    pending += _files_named([word.rpartition("=")[2] for word in words], [Path.cwd()])
    digests: dict[Path, str] = {}
    data = set[str]()
    while pending:
        path = pending.pop().resolve()
        if path not in roots and not (path.exists() and _is_code(path)):
            data.add(str(path))
        elif path not in digests:
            digests[path] = files.fingerprint(path)
            pending += _named_in(path)
    text = " ".join([*words, *sorted(digests.values())])
    return hashlib.sha256(text.encode()).hexdigest()[:16], tuple(sorted(data))


@lru_cache(maxsize=1024)
def _digest(path: str, size: int, changed: int) -> str:
    """Hash a file once for each size and time of change."""
    return files.fingerprint(Path(path))[:16]


def contents(paths: Iterable[str]) -> dict[str, str]:
    """Map each path to a hash of its file, or to "absent" if the file cannot be read."""
    found = dict.fromkeys(paths, "absent")
    for path in found:
        with suppress(OSError):
            status = os.stat(path)
            found[path] = _digest(path, status.st_size, status.st_ctime_ns)
    return found
