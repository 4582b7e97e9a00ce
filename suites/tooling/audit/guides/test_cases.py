"""The standard cases leave no sign of a parameter, and no loud mode, untried."""

import pytest

from kerrsp.audit.guides import cases
from kerrsp.engine import Exact
from kerrsp.quantities.catalogue import QUANTITIES

#: These take only a real ω. The last takes only a positive one.
REAL = {"amplification": {1, -1}, "greybody": {1, -1}, "hawking_rate": {1}}


def sign(x):
    return (x > 0) - (x < 0)


@pytest.mark.parametrize("name", QUANTITIES)
def test_both_spins_and_all_quadrants(name):
    standard = [case.values for case in cases.audit_cases([name])]
    required = QUANTITIES[name].required
    assert standard and all(isinstance(x.get("s", 0), int) for x in standard)
    if "a" in required and not isinstance(standard[0]["a"], Exact):
        assert {sign(x["a"]) for x in standard} >= {1, -1}
    for key in {"omega", "c"}.intersection(required):
        signs = {(sign(x[key].re), sign(x[key].im)) for x in standard if key in x}
        due = {(re, 0) for re in REAL.get(name, ())} or {(1, 1), (1, -1), (-1, 1), (-1, -1)}
        assert signs >= due


@pytest.mark.parametrize("name", QUANTITIES)
def test_both_signs_of_every_parameter(name):
    standard = [case.values for case in cases.audit_cases([name])]
    for parameter in QUANTITIES[name].parameters:
        values = [x[parameter.name] for x in standard if parameter.name in x]
        if parameter.kind == "complex" and name not in REAL and parameter.name != "near":
            assert {sign(x.re) for x in values} >= {1, -1}, parameter.name
            assert {sign(x.im) for x in values} >= {1, -1}, parameter.name
        elif values and parameter.low.startswith("-") and parameter.name != "theta":
            assert parameter.is_optional or {*map(sign, values)} >= {1, -1}, parameter.name


@pytest.mark.parametrize("name", ["omega", "separation"])
def test_the_modes_that_analyses_use(name):
    standard = [case.values for case in cases.audit_cases([name]) if case.values["s"] == -2]
    for side in (1, -1):
        modes = {f"{x['l']}{x['m']}{x['n']}" for x in standard if sign(x["a"]) == side}
        assert modes >= {
            "220",
            "221",
            "222",
            "210",
            "200",
            "330",
            "331",
            "320",
            "440",
            "430",
            "550",
        }


def test_every_group_is_of_known_quantities_and_has_a_use():
    for group in cases._all_groups():
        assert set(group.quantities) <= set(QUANTITIES)
        assert group.audit in ("always", "on request") or (group.audit == "never" and group.golden)
        assert group.kind or group.audit != "on request"


def test_a_value_that_no_standard_case_has_is_named(cli, write, in_process):
    write("mine.py", "def omega(s, l, m, n, a): raise NotImplementedError")
    assert "No standard case has a = 0.123" in cli("audit mine.py a=0.3,0.123").out
