"""A report as JUnit XML, for a CI server."""

from collections import Counter
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path
from xml.sax.saxutils import XMLGenerator
from xml.sax.xmlreader import AttributesImpl

from ..runs import files
from .model import Report, printable
from .rows import Row
from .text import outcome


@contextmanager
def _element(xml: XMLGenerator, tag: str, /, **attributes: object) -> Iterator[None]:
    """Write an element around whatever the block writes."""
    texts = {name: printable(value) for name, value in attributes.items()}
    xml.startElement(tag, AttributesImpl(texts))
    yield
    xml.endElement(tag)


def _write_case(xml: XMLGenerator, case: Row, name: str) -> None:
    """Write a row as a test case. One that did not pass says why, and how to reproduce it."""
    seconds = f"{case['seconds'] or 0:.6f}"
    with _element(xml, "testcase", classname=case["group"], name=name, time=seconds):
        if not case["ok"]:  # False if the case failed, and None if it was not judged
            tag = "skipped" if case["ok"] is None else "failure"
            with _element(xml, tag, message=outcome(case)):
                xml.characters(printable(f"{case['message']}\n{case['reproduce']}"))
    xml.characters("\n")


def _write_cases(xml: XMLGenerator, report: Report) -> None:
    """Write every row as a test case, under a name that no other has."""
    seen = Counter[int]()  # counts the names by their hashes, which take less memory
    for case in report.rows():
        key = hash((case["group"], printable(case["id"])))
        seen[key] += 1
        name = case["id"]
        if seen[key] > 1:  # GitLab drops a test whose name it has seen
            name += f" (no. {seen[key]})"
        _write_case(xml, case, name)


def write(report: Report, path: Path) -> None:
    """Write a test case for each row, and one more if the run fails although no row does."""
    total = report.summary.total
    fails_as_a_whole = not report.passed and not total.failed
    extra_tests = 1 if fails_as_a_whole else 0
    counts = {
        "name": report.title,
        "tests": total.cases + extra_tests,
        "failures": total.failed + extra_tests,
        "errors": 0,
        "skipped": total.cases - total.judged,
        "time": f"{total.seconds:.3f}",
    }
    with files.atomic(path) as stream:
        xml = XMLGenerator(stream, "utf-8", short_empty_elements=True)
        xml.startDocument()
        with _element(xml, "testsuites"), _element(xml, "testsuite", **counts):
            xml.characters("\n")
            _write_cases(xml, report)
            if fails_as_a_whole:
                with (
                    _element(xml, "testcase", name="every value is judged"),
                    _element(xml, "failure", message=report.headline),
                ):
                    pass
        stream.write("\n")
