"""Every golden value, recomputed; and no golden file edited."""

from functools import cache

import pytest

from kerrsp.numbers import numerals
from kerrsp.quantities.catalogue import golden_cases
from kerrsp.runs import files
from kerrsp.validation import golden

FOLDER = files.shipped("reference")
EXPECTED = golden.expected()
#: The only quantities that are not proved: their tails are estimated.
SUMS = {"total_flux_infinity", "total_flux_horizon", "hawking_rate"}
stored = cache(lambda name: golden.load(FOLDER, name, verify=False))


def by_curve(case):
    """Cases of one mode together, so that one worker follows its curve."""
    return [case.values.get(key, -9) for key in "nslm"]


@pytest.mark.parametrize("name", EXPECTED)
def test_file_is_as_written(check, name):
    for line, record in golden.verify(FOLDER, name, EXPECTED[name]).items():
        agreed = record["agreement"]
        enough = agreed is None if record["value"] == [] else agreed >= golden.DIGITS
        admitted = len(set(record["routes"])) == 2 and enough
        check.that(admitted, f"{line} lacks the agreement of two routes")
        due = "converged" if name in SUMS else "enclosed"
        check.that(record["evidence"] == due, f"{line} is not {due}")


@pytest.mark.parametrize(
    "case",
    [
        pytest.param(case, id=str(case), marks=pytest.mark.regime(case.regime))
        for case in sorted(golden_cases(), key=by_curve)
    ],
)
def test_recomputed(check, case):
    value = numerals.from_json(stored(case.quantity.name)[str(case)]["value"])
    found = case.evaluate(golden.DIGITS + 3, prove=case.quantity.name not in SUMS)
    if value == []:
        check.that(len(found) == 0, f"the list is no longer empty: {found}")
    else:
        check.agree(value, found, digits=golden.DIGITS)
