"""Every golden value, recomputed; and no golden file edited."""

from functools import cache

import pytest

from kerrsp.audit.guides.cases import golden_cases
from kerrsp.numbers import numerals
from kerrsp.quantities.catalogue import QUANTITIES, parse_case
from kerrsp.runs import files
from kerrsp.validation import golden

FOLDER = files.shipped("reference")
EXPECTED = golden.expected()
#: The only quantities that are not proved: their tails are estimated.
SUMS = {name for name, quantity in QUANTITIES.items() if quantity.pace.step}
#: The total of an orbit that is no circle takes minutes at 64 digits, and is recomputed to these.
ORBIT_DIGITS = 20
#: How the names of the paper's quantities begin.
PAPER = ("omega", "separation", "critical_spin", "operator_constants", "weight", "moment")
PAPER += ("scalar_product", "heun_", "canonical_", "spheroidal_eigenvalue", "tricomi_u")
stored = cache(lambda name: golden.load(FOLDER, name, verify=False))


def by_curve(case):
    """Cases of one mode together, so that one worker follows its curve."""
    return [case.values.get(key, -9) for key in "nslm"]


@pytest.mark.always
@pytest.mark.parametrize("name", EXPECTED)
def test_file_is_as_written(check, name):
    for line, record in golden.verify(FOLDER, name, EXPECTED[name]).items():
        agreed = record["agreement"]
        enough = agreed is None if record["value"] == [] else agreed >= golden.DIGITS
        admitted = len(set(record["routes"])) == 2 and enough
        check.that(admitted, f"{line} lacks the agreement of two routes")
        due = "converged" if name in SUMS else "enclosed"
        check.that(record["evidence"] == due, f"{line} is not {due}")


def marked(cases):
    """A brief validation recomputes all the paper's values, and the first of any other quantity."""
    firsts = {case.quantity: case for case in reversed(cases)}
    for case in sorted(cases, key=by_curve):
        name = case.quantity.name
        is_kept = name.startswith(PAPER) or (firsts[case.quantity] == case and name not in SUMS)
        marks = [
            pytest.mark.regime(case.regime),
            pytest.mark.always if is_kept else pytest.mark.slow,
        ]
        if name in SUMS and firsts[case.quantity] != case:
            marks.append(pytest.mark.thorough)
        yield pytest.param(case, id=str(case), marks=marks)


@pytest.mark.parametrize("case", [*marked(golden_cases())])
def test_recomputed(check, case):
    value = numerals.from_json(stored(case.quantity.name)[str(case)]["value"])
    is_sum = case.quantity.pace.step
    digits = ORBIT_DIGITS if is_sum and "p" in case.values else golden.DIGITS
    found = case.evaluate(digits + 3, prove=not is_sum)
    if value == []:
        check.that(len(found) == 0, f"the list is no longer empty: {found}")
    else:
        check.agree(value, found, digits=digits)


@pytest.mark.parametrize(
    "digits", [pytest.param(9, marks=pytest.mark.always), pytest.param(16, marks=pytest.mark.slow)]
)
@pytest.mark.parametrize("name", sorted(SUMS))
def test_a_sum_to_fewer_digits(check, name, digits):
    line, record = next(iter(stored(name).items()))
    found = parse_case(line).evaluate(digits)
    check.agree(found, numerals.from_json(record["value"]), digits=digits)
