"""The golden files: admission, tamper evidence and updates."""

import json
import shutil
from dataclasses import replace

import pytest

from kerrsp.audit.guides.cases import golden_cases
from kerrsp.errors import AccuracyError
from kerrsp.quantities.catalogue import QUANTITIES
from kerrsp.runs import files
from kerrsp.validation import golden


@pytest.fixture
def copy(tmp_path):
    return shutil.copytree(files.shipped("reference"), tmp_path / "store") / "tricomi_u.jsonl"


def test_coverage():
    found = golden_cases()
    assert len(found) >= 1000
    assert {case.quantity.name for case in found} == set(QUANTITIES) - {"ringdown_waveform"}


@pytest.mark.parametrize(
    "edit",
    [
        lambda lines: [lines[0], lines[1].replace("0.00158642", "0.00158643"), *lines[2:]],
        lambda lines: [lines[0], lines[1].replace('"156"', '"157"'), *lines[2:]],
        lambda lines: lines[:-1],
        lambda lines: [*lines, lines[-1]],
        lambda lines: [lines[0], lines[2], lines[1], *lines[3:]],
        lambda lines: [*lines[:-1], lines[-1][:50]],
        lambda lines: [],
    ],
)
def test_an_edit_is_caught(cli, copy, edit):
    assert cli("golden check --dir store").status == 0
    copy.write_text(
        "\n".join(edit(copy.read_text(encoding="utf-8").splitlines())), encoding="utf-8"
    )
    done = cli("golden check --dir store")
    assert done.status == 1
    assert "tricomi_u.jsonl" in done.err


def test_windows_line_ends_are_no_edit(cli, copy):
    copy.write_bytes(b"\xef\xbb\xbf" + copy.read_bytes().replace(b"\n", b"\r\n"))
    assert cli("golden check --dir store").status == 0


def test_update_shows_the_digits_that_moved(cli, copy):
    original = copy.read_bytes()
    copy.write_bytes(edited := original.replace(b"0.00158642583521112", b"0.00158642583521113"))
    done = cli("golden update tricomi_u --dir store --dry-run")
    assert "moved: tricomi_u a=1 b=-473.1 z=156: 14.2 digits stayed" in done.out
    assert copy.read_bytes() == edited
    assert cli("golden update tricomi_u --dir store").status == 0
    assert copy.read_bytes() == original


def test_a_later_format_is_not_overwritten(cli, copy):
    head, rest = copy.read_text(encoding="utf-8").split("\n", 1)
    copy.write_text(
        later := json.dumps(json.loads(head) | {"version": 2}) + "\n" + rest, encoding="utf-8"
    )
    assert cli("golden update tricomi_u --dir store").status == 2
    assert copy.read_text(encoding="utf-8") == later


def test_routes_that_disagree_are_not_admitted(monkeypatch):
    methods = QUANTITIES["tricomi_u"].routes
    honest = methods["contour"]
    biased = replace(honest, kernel=lambda *x: honest.kernel(*x) * (10**62 + 1) / 10**62)
    monkeypatch.setitem(methods, "contour", biased)
    with pytest.raises(AccuracyError, match="agree to only 62"):
        golden.admit("tricomi_u a=1 b=0.5 z=2")
