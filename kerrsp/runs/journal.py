"""The saved results of a run, appended as they arrive, so that the run can resume."""

from __future__ import annotations

import json
import os
import sys
from array import array
from collections.abc import Callable, Iterator
from pathlib import Path
from typing import Any

from ..errors import InputError
from ..numbers import profiles
from . import files, outputs

FORMAT, VERSION = "kerrsp-run", 1


class OtherSettings(InputError):
    """The error for a journal with other settings: those `saved`, of which some have `changed`."""

    def __init__(self, saved: dict[str, object], changed: list[str], message: str) -> None:
        super().__init__(message)
        self.saved = saved
        self.changed = changed


class Journal:
    """JSON Lines: a header with the settings, then `[index, result]` in order of arrival.

    Only each result's offset is held in memory. Iterating gives the results in order of index.
    `check` raises if a saved result is damaged.
    """

    def __init__(
        self,
        path: Path,
        settings: object,
        total: int,
        restart: bool = False,
        check: Callable[[object, str], None] = lambda result, where: None,
    ) -> None:
        """Open or create the journal of `total` tasks. `restart` discards any saved results."""
        self._check = check
        self.path = path
        self.total = total
        self.done = 0
        #: Where each result's line begins. The header is at 0, so 0 means that none is saved.
        self._offsets = array("q", [0]) * total  # "q" is a 64-bit integer
        outputs.check_file(path, "journal")
        files.make_folder(path.parent)
        self._stream = path.open("a+b")
        try:
            self._lock()
            if restart:
                self._stream.truncate(0)
            # Through JSON and back, so that the settings compare equal to those read from the file.
            text = json.dumps(settings)
            # A function in a file may have changed, under the same name.
            self._load(json.loads(text) | profiles.fingerprints(text))
        except BaseException:
            self.close()
            raise
        #: The indices of the results that an earlier run saved.
        self.resumed = array("q")
        if self.done:
            self.resumed.extend(index for index in range(total) if index in self)

    def _lock(self) -> None:
        """Claim the file for this run alone, where the system has locks."""
        if sys.platform != "win32":
            import fcntl

            try:
                fcntl.flock(self._stream, fcntl.LOCK_EX | fcntl.LOCK_NB)
            except BlockingIOError:
                raise InputError(f"another run is writing to {self.path}") from None
            except OSError:  # a file system without locks
                pass

    def _load(self, settings: dict[str, object]) -> None:
        """Begin a new journal, or check a saved one's header and find its results."""
        self._stream.seek(0)
        header = self._stream.readline()
        new_header = self._line({"format": FORMAT, "version": VERSION, "settings": settings})
        is_empty_or_cut_short = not header.endswith(b"\n") and new_header.startswith(header)
        if is_empty_or_cut_short:
            self._stream.truncate(0)
            self._append(new_header)
            return
        self._check_header(header, settings)
        offset = len(header)
        for number, line in enumerate(self._stream, start=2):
            if not line.endswith(b"\n"):  # the run was killed while writing; this task runs again
                break
            if line.strip():
                self._index(line, offset, f"{self.path}, line {number},")
            offset += len(line)
        self._stream.truncate(offset)  # drop any line that was cut short

    def _check_header(self, line: bytes, settings: dict[str, object]) -> None:
        """Refuse a file that is no journal, or that holds a run with other settings."""
        head = files.parse_json(line.decode("utf-8-sig", "replace"), f"{self.path}, line 1,")
        files.check_format(head, FORMAT, VERSION, self.path)
        saved = head.get("settings")
        if saved == settings:
            return
        if not isinstance(saved, dict):
            saved = {}
        every_key = settings | saved
        changed = [key for key in every_key if saved.get(key) != settings.get(key)]
        raise OtherSettings(
            saved,
            changed,
            f"{self.path} holds a run with other settings ({', '.join(changed)}); "
            "choose another --out, or discard it with --restart",
        )

    def _index(self, line: bytes, offset: int, where: str) -> None:
        """Check a saved line and note its offset. Of two lines for one index, the first counts."""
        match files.parse_json(line.decode(errors="replace"), where):
            # `_line` writes only ASCII, so any other byte shows damage.
            case [int(index), result] if line.isascii() and 0 <= index < self.total:
                if index not in self:
                    self._check(result, where)
                    self._offsets[index] = offset
                    self.done += 1
            case _:
                raise InputError(f"{where} is not a result of this run; delete the line to redo it")

    @staticmethod
    def _line(value: object) -> bytes:
        """Encode a value as one line of compact JSON."""
        return json.dumps(value, allow_nan=False, separators=(",", ":")).encode() + b"\n"

    def _append(self, line: bytes) -> int:
        """Write a line at the end of the file, and return its offset."""
        with files.writing(self.path):
            offset = self._stream.seek(0, os.SEEK_END)
            self._stream.write(line)
            self._stream.flush()
        return offset

    def add(self, index: int, result: object) -> None:
        """Save one result."""
        self._offsets[index] = self._append(self._line([index, result]))
        self.done += 1

    def __contains__(self, index: int) -> bool:
        return self._offsets[index] > 0

    def __iter__(self) -> Iterator[Any]:
        with self.path.open("rb") as stream:
            for offset in filter(None, self._offsets):  # 0 marks a result that is not saved
                stream.seek(offset)
                _, result = json.loads(stream.readline())
                yield result

    def __enter__(self) -> Journal:
        return self

    def __exit__(self, *_: object) -> None:
        self.close()

    def close(self) -> None:
        """Close the file, so that another run may open it."""
        with files.writing(self.path):  # after a failed write, closing tries it again
            self._stream.close()
