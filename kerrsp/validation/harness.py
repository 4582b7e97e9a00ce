"""The pytest plugin behind the suites: `--digits`, the `check` fixture, and a row for each test."""

import json
import re
from collections import Counter, defaultdict
from collections.abc import Callable, Generator, Iterator
from decimal import Decimal
from fractions import Fraction
from pathlib import Path
from typing import Any, NamedTuple

import mpmath
import pytest
from flint import acb, arb

from ..numbers import numerals
from ..numbers.numerals import Numeral
from ..numbers.precision import bits, mapped, working
from ..numbers.value import Value, data
from ..quantities.catalogue import case_of
from ..report.rows import Verdict, row
from .samples import MODES

#: The suites' own arithmetic carries this many digits more than they test.
SPARE = 120
#: The suites of the paper's own claims, which even a brief validation runs whole.
PAPER_SUITES = "operator moments spiral heun jacobi canonical appendices captions exceptional"
#: Of any other suite, a brief validation tries this many tests.
FIRST_TESTS = 2
#: Agreement is measured up to at least this many digits, however few are demanded.
MEASURED_DIGITS = 70


def _numerals(value: Any) -> Any:
    """Convert a Value, an mpmath number, a ball's midpoint, or lists of them, to decimals."""

    def convert(entry: Any) -> Any:
        if isinstance(entry, Value):
            return data(entry)
        if isinstance(entry, Numeral):
            return entry
        if isinstance(entry, (acb, arb)) and not entry.is_finite():
            return numerals.NAN
        z = mpmath.mpc(mpmath.mpmathify(entry))
        real = Decimal(mpmath.nstr(z.real, mpmath.mp.dps))
        imaginary = Decimal(mpmath.nstr(z.imag, mpmath.mp.dps))
        return Numeral(real, imaginary)

    return mapped(convert, value)


class Agreement(NamedTuple):
    """The digits to which two values agreed, and those that were demanded of them."""

    reached: float
    needed: float

    @property
    def margin(self) -> float:
        """Return the digits to spare, which are negative if the values disagree."""
        return self.reached - self.needed


class Check:
    """Assertions that record the digits which they reach."""

    def __init__(self, digits: int) -> None:
        #: The digits that a route must reach.
        self.digits = digits
        #: The digits to ask of each route: a margin of 3, so that two routes agree to `digits`.
        self.work = digits + 3
        #: The number of assertions so far.
        self.count = 0
        #: The agreement with the least margin.
        self.worst: Agreement | None = None
        #: The most digits to which a refuted formula of the paper held.
        self.printed: float | None = None

    def measure(self, value: Any, reference: Any) -> float:
        """Measure the digits to which two values agree, and assert nothing."""
        most = max(self.work, MEASURED_DIGITS)
        return numerals.agreement(_numerals(value), _numerals(reference), most)

    def agree(self, value: Any, reference: Any, digits: float | None = None) -> None:
        """Assert that two values agree to `self.digits`.

        Give `digits` to demand another number, as when one of the values is known to fewer.
        """
        __tracebackhide__ = True
        needed = self.digits if digits is None else digits
        reached = self.measure(value, reference)
        self.count += 1
        agreement = Agreement(reached, needed)
        if self.worst is None or agreement.margin < self.worst.margin:
            self.worst = agreement
        if not reached >= needed:
            pytest.fail(
                f"the routes agree to {reached:.1f} digits, and {needed:g} are needed\n"
                f"{str(value)[:150]}\n{str(reference)[:150]}"
            )

    def value(self, quantity: str, spare: int = 0, **parameters: Any) -> Any:
        """Compute a quantity in mpmath, with `spare` more digits for an identity that cancels."""
        method = parameters.pop("method", None)
        # An identity needs only the digits, so no proof is tried. The method `routes` and the
        # golden suite test the proofs.
        case = case_of(quantity, parameters)
        return case.evaluate(self.work + spare, method, prove=False).to_mpmath()

    def rough(self, quantity: str, digits: int = 8, **parameters: Any) -> Any:
        """Compute a quantity to a fixed number of digits, where more would only take time."""
        # `value` adds its `spare` to `self.work`, so this asks for exactly `digits`.
        return self.value(quantity, digits - self.work, **parameters)

    def routes(self, quantity: str, **parameters: Any) -> None:
        """Assert that the reference agrees with the quantity's independent route."""
        __tracebackhide__ = True
        case = case_of(quantity, parameters)
        reference, witness = list(case.quantity.routes)[:2]
        by_reference = case.evaluate(self.work, reference)
        by_witness = case.evaluate(self.work, witness)
        self.agree(by_reference, by_witness)
        if case.quantity.route(reference).kernel:  # prove=False runs this kernel, so test it too
            self.agree(case.evaluate(self.work, reference, prove=False), by_witness)

    def derivatives(self, function: Callable[[Fraction, int], Any], x: str) -> list[Any]:
        """Compute [f, f', f''] at x by fourth-order central differences.

        function(x, digits) returns f(x) as a `Value`.
        """
        # With the step h = 10^-places, the formulas err by h⁴, so `places` is a quarter of the
        # digits. Dividing by h² then loses 2 × places digits. The added 4, 6 and 20 are margins.
        places = self.work // 4 + 4
        exact_step = Fraction(1, 10**places)
        h = mpmath.mpf(10) ** -places
        digits = self.work + 2 * places + 6
        with mpmath.workdps(self.work + 2 * places + 20):
            f = {}  # f[k] is the value at x + k h
            for k in range(-2, 3):
                f[k] = mpmath.mpc(function(Fraction(x) + k * exact_step, digits).to_mpmath())
            first = (f[-2] - 8 * f[-1] + 8 * f[1] - f[2]) / (12 * h)
            second = (-f[-2] + 16 * f[-1] - 30 * f[0] + 16 * f[1] - f[2]) / (12 * h * h)
        return [f[0], first, second]

    def vanishes(self, *terms: Any) -> None:
        """Assert that the terms of an identity sum to zero, relative to the largest of them."""
        __tracebackhide__ = True
        # A vector's error is relative to its largest entry, so appending the terms to both sides
        # measures their sum against the largest term.
        self.agree([sum(terms), *terms], [0, *terms])

    def refuted(self, printed: Any, right: Any, within: float = 3) -> None:
        """Assert that a misprinted formula of the paper has fewer than `within` right digits.

        `printed` is the value of the formula as printed, and `right` is the true value.
        """
        __tracebackhide__ = True
        entries = numerals.flatten(_numerals(printed))
        # A NaN has no right digits either, but would refute nothing.
        self.that(all(entry.finite for entry in entries), "it is not a number")
        reached = self.measure(printed, right)
        self.printed = max(reached, self.printed or 0)
        self.that(reached < within, f"the printed form holds to {reached:.1f} digits")

    def that(self, condition: Any, otherwise: str) -> None:
        """Assert a condition that has no digits, or fail with the message `otherwise`."""
        __tracebackhide__ = True
        self.count += 1
        if not condition:
            pytest.fail(otherwise)

    def refuses(self, error: type[Exception], words: str) -> Any:
        """Assert that a `with` block raises `error`, with a message that matches `words`."""
        self.count += 1
        return pytest.raises(error, match=words)


def pytest_addoption(parser: pytest.Parser) -> None:
    """Add the options of the suites."""
    parser.addoption("--digits", type=int, default=64, help="digits that the suites demand")
    parser.addoption("--rows", help="write a JSON line for each test to this file")
    parser.addoption("--brief", action="store_true", help="as kerrsp validate without --full")
    parser.addoption("--select", help="run only the test with this name")


def pytest_configure(config: pytest.Config) -> None:
    """Register the markers, and collect rows in the controlling process."""
    config.addinivalue_line("markers", "claim(where, status, statement): an entry of the ledger")
    config.addinivalue_line("markers", "regime(name): the regime of a test without a mode")
    config.addinivalue_line("markers", "always: a brief validation runs it")
    config.addinivalue_line("markers", "slow: a brief validation leaves it out")
    config.addinivalue_line("markers", "thorough: plain tox leaves it to tox -e tests")
    config.addinivalue_line("markers", "sampled(count): all but its first cases are thorough")
    # In a parallel run, pytest-xdist gives "workerinput" to each process but the controlling one.
    is_xdist_worker = hasattr(config, "workerinput")
    if config.getoption("rows") and not is_xdist_worker:
        config.pluginmanager.register(_Rows(Path(config.getoption("rows"))))


def pytest_generate_tests(metafunc: pytest.Metafunc) -> None:
    """Run each test that takes `mode` in every named regime."""
    if "mode" in metafunc.fixturenames:
        cases = [
            pytest.param(mode, id=regime, marks=pytest.mark.regime(regime))
            for regime, mode in MODES.items()
        ]
        metafunc.parametrize("mode", cases)


def _brief(items: list[pytest.Item]) -> Iterator[pytest.Item]:
    """Yield the cases of a brief validation.

    Every case runs in PAPER_SUITES, and in a test marked `always`. One case, the first that is not
    marked `slow`, runs in a test marked `claim`, and in each suite's first FIRST_TESTS tests.
    """
    tried = defaultdict[str, set[str]](set)  # by suite, the tests that have a case so far
    for item in items:
        suite = _suite(item)
        test = _test(item)
        marks = {mark.name for mark in item.iter_markers()}
        runs_whole = suite in PAPER_SUITES.split() or "always" in marks
        needs_a_case = len(tried[suite]) < FIRST_TESTS or "claim" in marks
        is_sample = needs_a_case and test not in tried[suite] and "slow" not in marks
        if runs_whole or is_sample:
            tried[suite].add(test)
            yield item


def _suite(item: pytest.Item) -> str:
    """Name the suite that holds a case."""
    return item.path.stem.removeprefix("test_")


def _test(item: pytest.Item) -> str:
    """Name a case's test function, without the parameters in brackets."""
    name, _, _ = item.name.partition("[")
    return name


def pytest_collection_modifyitems(config: pytest.Config, items: list[pytest.Item]) -> None:
    """Apply `--select` and `--brief`, and note how many cases of each suite `--brief` omits."""
    if name := config.getoption("select"):
        # Take "order", "test_order" and "heun.order", with its suite's name, all as test_order.
        name = "test_" + re.sub(r"^(\w+\.)?(test_)?", "", name)
        items[:] = [item for item in items if name in (item.name, _test(item))]
    elif config.getoption("brief"):
        before = Counter(map(_suite, items))
        items[:] = _brief(items)
        if rows_file := config.getoption("rows"):
            # `kerrsp validate` reads this file. Parallel workers all write the same text.
            left_out = before - Counter(map(_suite, items))
            Path(rows_file).with_suffix(".left").write_text(json.dumps(left_out))


@pytest.fixture
def check(request: pytest.FixtureRequest) -> Iterator[Check]:
    """Provide the assertions of a suite, with mpmath and Arb at ample precision."""
    assertions = Check(request.config.getoption("digits"))
    digits = assertions.digits + SPARE
    with mpmath.workdps(digits), working(bits(digits)):
        yield assertions


@pytest.fixture
def point(mode: dict[str, Any]) -> dict[str, Any]:
    """Provide s, m, a and the mode's ω, which is computed to 12 digits and then taken as exact."""
    omega = str(case_of("omega", mode).evaluate(12))
    return {"s": mode["s"], "m": mode["m"], "a": mode["a"], "omega": omega}


def _row_fields(item: pytest.Item, assertions: Check | None) -> dict[str, object]:
    """Gather what a test's row says beyond its verdict: its regime, digits and claims."""
    regime = item.get_closest_marker("regime")
    fields: dict[str, object] = {"regime": regime.args[0] if regime else "general"}
    if assertions is not None:
        if assertions.worst is not None:
            fields["digits"] = numerals.tenths(assertions.worst.reached)
            fields["required"] = assertions.worst.needed
        if assertions.printed is not None:
            fields["printed_digits"] = numerals.tenths(assertions.printed)
    claims = [list(mark.args) for mark in item.iter_markers("claim")]
    if claims:
        fields["claims"] = claims
    return fields


@pytest.hookimpl(wrapper=True)
def pytest_runtest_call(item: pytest.Item) -> Generator[None, None, None]:
    """Fail a suite's test that checked nothing, and note what it reached."""
    assertions = getattr(item, "funcargs", {}).get("check")  # the test's `check` fixture, if any
    try:
        yield  # the test runs here
        if assertions is not None and not assertions.count:
            pytest.fail("this test checked nothing")
    finally:
        item.user_properties.append(("kerrsp", _row_fields(item, assertions)))


def _failure_message(report: Any) -> str:
    """Give the message of a test's failure, or else the end of all that pytest says about it."""
    crash = getattr(report.longrepr, "reprcrash", None)  # pytest's summary of the exception
    if crash:
        return crash.message.removeprefix("Failed: ")
    return report.longreprtext[-2000:]


class _Rows:
    """The plugin that writes a row for each test as it ends. A skip or an error is a failure."""

    def __init__(self, path: Path) -> None:
        self.path = path

    def _write(self, report: Any, fields: dict[str, object]) -> None:
        """Append the row for one of pytest's reports, with some more `fields`."""
        file, _, name = report.nodeid.partition("::")  # a report on a whole suite has no name
        suite = Path(file).stem.removeprefix("test_")
        verdict: Verdict = "pass" if report.passed else "fail"
        message = "" if report.passed else _failure_message(report)
        plain_row = row(
            id=name or suite, group=suite, regime="general", verdict=verdict, ok=report.passed
        )
        line = {**plain_row, "message": message, **fields}
        with self.path.open("a", encoding="utf-8") as stream:
            stream.write(json.dumps(line) + "\n")

    def pytest_runtest_logreport(self, report: pytest.TestReport) -> None:
        """Write a row for a test that ran, or whose setup or teardown did not pass."""
        if report.when == "call" or not report.passed:
            # `pytest_runtest_call` has left the test's regime, digits and claims under "kerrsp".
            fields: Any = dict(report.user_properties).get("kerrsp", {})
            self._write(report, {**fields, "seconds": round(report.duration, 6)})

    def pytest_collectreport(self, report: pytest.CollectReport) -> None:
        """Write a row for a suite that could not be collected."""
        if not report.passed:
            self._write(report, {})

    def pytest_collection_finish(self, session: pytest.Session) -> None:
        """Save the number of tests, by which `kerrsp validate` tells that all of them ran."""
        self.path.with_suffix(".total").write_text(str(len(session.items)))

    @pytest.hookimpl(optionalhook=True)
    def pytest_xdist_node_collection_finished(self, ids: list[str]) -> None:
        """Save the number of tests, when it is the workers that collect them."""
        self.path.with_suffix(".total").write_text(str(len(ids)))
