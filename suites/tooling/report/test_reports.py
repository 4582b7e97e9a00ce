"""Reports: users' text stays text, and the pages stand alone."""

import json
import re
from html.parser import HTMLParser
from pathlib import Path
from xml.etree import ElementTree

import pytest
from markdown_it import MarkdownIt

from kerrsp.report import model, page, rows

HOSTILE = "<script>x</script> | ``` **b** [l](http://e.test) "
HOSTILE += "<img src=//e.test> &amp; ]]> \x00\x1b[2J\ud800\n# h"


class Tags(HTMLParser):
    def __init__(self, source):
        super().__init__()
        self.tags, self.links, self.text = set(), [], ""
        self.feed(source)

    def handle_starttag(self, tag, attributes):
        self.tags.add(tag)
        self.links += [value for name, value in attributes if name in ("src", "href")]

    def handle_data(self, data):
        self.text += data


@pytest.fixture
def folder(tmp_path):
    case = rows.row(HOSTILE, HOSTILE, HOSTILE, "crashed", False, HOSTILE) | {"reproduce": HOSTILE}
    page.write_all(
        model.Report("audit", HOSTILE, HOSTILE, {HOSTILE: HOSTILE}, lambda: [case], [HOSTILE]),
        tmp_path / "r",
    )
    return tmp_path / "r"


@pytest.mark.parametrize("name", ["report.html", "summary.md"])
def test_text_stays_text(folder, name):
    source = (folder / name).read_text(encoding="utf-8")
    found = Tags(MarkdownIt().enable("table").render(source) if name.endswith("md") else source)
    assert not found.tags & {"script", "img", "a", "link"}
    assert "<script>x</script> | ``` **b** [l](http://e.test)" in found.text
    assert "\x1b" not in source


def test_junit_is_well_formed(folder):
    failure = ElementTree.parse(folder / "junit.xml").find(".//failure")
    assert failure.text.startswith("<script>x</script>")


def test_pages_from_saved_json(cli, folder):
    assert (
        cli(
            "converge tricomi_u a=1.5 b=2 z=3 --method contour "
            "--truncation 4,8,16 --precision 20,30 --out c"
        ).status
        == 0
    )
    assert cli("report c r/report.json --out both").status == 0
    source = Path("both/report.html").read_text(encoding="utf-8")
    links = Tags(source).links
    assert sum(link.startswith("data:image/svg") for link in links) == 3
    assert all(link.startswith(("data:", "#")) for link in links)
    assert re.search("<h1>(.*)</h1>", source)[1] == "FAIL: 1 of 2 reports passed"
    assert "right digits ≈" in Path("both/summary.md").read_text(encoding="utf-8")
    assert cli("report c --out again").status == 0
    assert Path("again/report.html").read_bytes() == Path("c/report.html").read_bytes()


@pytest.mark.parametrize(
    "edit",
    [
        lambda saved: saved | {"version": 2},
        lambda saved: saved | {"cases": [{}]},
        lambda saved: saved | {"cases": [saved["cases"][0] | {"digits": float("nan")}]},
        lambda saved: [saved],
    ],
)
def test_damaged_json(cli, folder, edit):
    path = folder / "report.json"
    path.write_text(json.dumps(edit(json.loads(path.read_text()))))
    assert cli("report r").status == 2


def test_empty_report_fails(tmp_path):
    report = model.Report("audit", "nothing", "", {}, list)
    page.write_all(report, tmp_path)
    assert not json.loads((tmp_path / "report.json").read_text())["passed"]
    assert ElementTree.parse(tmp_path / "junit.xml").find("testsuite").get("failures") == "1"
