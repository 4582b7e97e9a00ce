"""Compiling with numba, once: a cache on disk, and a lock so that workers do not all compile."""

import hashlib
import os
from collections.abc import Callable, Iterator
from contextlib import contextmanager, suppress
from functools import cache, wraps
from pathlib import Path
from typing import Any, TypeVar, cast

import numba
from numba.extending import register_jitable

from ..progress import tell

F = TypeVar("F", bound=Callable[..., Any])
#: Division by 0 gives NaN or infinity, which `agreement` refuses, and raises nothing.
OPTIONS = {"error_model": "numpy"}
#: The files outside this folder whose formulas or constants are compiled in.
BORROWED = (
    "maths/heun/series.py",
    "modes/seeds/angular.py",
    "modes/seeds/following.py",
    "modes/seeds/tracking.py",
    "problem/angular.py",
)


def formula(function: F) -> F:
    """Let compiled code call a function. It is compiled for each type that it is given."""
    return cast(F, register_jitable(**OPTIONS)(function))


@cache
def _folder() -> Path | None:
    """Make the folder of compiled code, or return None if it cannot be written.

    numba sees a change only in a kernel's own file, so the folder is named after all the sources.
    """
    here = Path(__file__).parent
    own = [path.read_bytes() for path in sorted(here.glob("*.py"))]
    sources = [text for text in own if b"from .jit import" in text]
    sources += [(here.parent / name).read_bytes() for name in BORROWED]
    digest = hashlib.sha256(b"".join(sources)).hexdigest()
    caches = numba.config.CACHE_DIR or os.environ.get("XDG_CACHE_HOME") or "~/.cache"
    try:
        folder = Path(caches).expanduser() / "kerrsp" / digest[:16]
        folder.mkdir(parents=True, exist_ok=True)
        (folder / "lock").open("a").close()
    except (OSError, RuntimeError):  # the latter means that there is no home folder
        return None
    return folder


@contextmanager
def _alone_in(folder: Path) -> Iterator[None]:
    """Keep other processes out of the folder during a block, and point numba's cache at it."""
    users_own = numba.config.CACHE_DIR
    with (folder / "lock").open("a") as lock:
        with suppress(ImportError, OSError):  # where there are no locks, each process may compile
            import fcntl

            fcntl.flock(lock, fcntl.LOCK_EX)
        numba.config.CACHE_DIR = str(folder)
        try:
            yield
        finally:
            numba.config.CACHE_DIR = users_own


@cache
def _announce(message: str) -> None:
    """Say something once in this process."""
    tell(f"kerrsp is compiling its fast path, which takes up to a minute. {message}")


def _compiled(function: Callable[..., Any], arguments: tuple[Any, ...]) -> Callable[..., Any]:
    """Compile a function for the types of some arguments, or load it from the cache."""
    signature = tuple(map(numba.typeof, arguments))
    folder = _folder()
    if folder is None:
        _announce("To keep the result, set NUMBA_CACHE_DIR to a folder that can be written.")
        return cast(Callable[..., Any], numba.njit(signature, **OPTIONS)(function))
    with _alone_in(folder):
        dispatcher = numba.njit(cache=True, **OPTIONS)(function)
        if not any(Path(dispatcher.stats.cache_path).glob(f"*.{function.__name__}-*")):
            _announce("This is done once.")
        dispatcher.compile(signature)
    dispatcher.disable_compile()
    return cast(Callable[..., Any], dispatcher)


def kernel(function: F) -> F:
    """Let Python call a compiled function. It is loaded at its first call, for those types."""
    loaded: list[Callable[..., Any]] = []

    @wraps(function)
    def call(*arguments: Any) -> Any:
        if not loaded:
            loaded.append(_compiled(function, arguments))
        return loaded[0](*arguments)

    return cast(F, call)
