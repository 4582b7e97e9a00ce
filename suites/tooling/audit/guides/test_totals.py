"""Totals in audits, and long sums on several cores."""

import errno
import json
import re
from fractions import Fraction
from pathlib import Path

import numpy as np
import pytest

import kerrsp
from kerrsp.audit.guides import cut_sums
from kerrsp.maths.orbits import doubles, sums
from kerrsp.problem.orbit import Orbit
from kerrsp.quantities import catalogue, orbit_sums
from kerrsp.runs import files, long_sums
from kerrsp.runs.journal import Journal

pytestmark = pytest.mark.usefixtures("in_process")
ORBIT = {"a": "0.9", "p": "30", "e": "0.25", "x": "1"}
WORDS = " ".join(f"{key}={value}" for key, value in ORBIT.items())


def cut_sum(most_l, most_n):
    """The six totals of a code that takes every mode up to some l and |n|."""
    labels = [
        (l, m, 0, n)
        for l in range(2, most_l + 1)
        for m in range(l + 1)
        for n in range(-most_n if m else 1, most_n + 1)
    ]
    orbit = Orbit(*map(Fraction, ORBIT.values()))
    return 2 * doubles.fluxes(orbit, np.array(labels).T)[0].sum(axis=1)


def audited(cli, **columns):
    Path("t.json").write_text(json.dumps([ORBIT | {k: f"{x:.9e}" for k, x in columns.items()}]))
    return cli("audit t.json").out


@pytest.mark.parametrize(
    ("limits", "cut"), [((4, 20), "l = 4,"), ((11, 5), "|n| = 5,"), ((5, 6), "l = 5 and |n| = 6,")]
)
@pytest.mark.sampled(1)
def test_a_cut_sum_is_told_from_a_wrong_one(cli, limits, cut):
    totals = cut_sum(*limits)
    out = audited(cli, Edot_inf=totals[0], Ldot=totals[1] + totals[4])
    assert out.count(f"it is the sum cut at {cut}") == 2 and "(2 short)" in out, out
    assert "cut at" not in audited(cli, Edot_inf=cut_sum(11, 20)[0] * (1 - limits[0] * 1e-4))


def test_one_end_for_both_and_both_for_one(cli):
    totals = cut_sum(11, 20)
    one, both = totals[0], totals[0] + totals[3]
    assert "PASS: 3 cases" in audited(cli, Edot=both, Edot_inf=one, Edot_H=totals[3])
    assert cut_sums.BOTH_ENDS in audited(cli, Edot_inf=both).partition("line")[2]
    out = audited(cli, Edot=one)
    assert "to infinity alone" in out and "--columns a,p,e,x,Edot\n" in out, out


def test_totals_in_other_units_get_a_scale_from_short_sums(cli, monkeypatch):
    asked, total = set(), orbit_sums.total
    monkeypatch.setattr(orbit_sums, "total", lambda *x: asked.add(x[2]) or total(*x))
    rows = [
        {
            "a": 0.5,
            "r": r,
            "Edot_inf": f"{float(kerrsp.total_flux_infinity(a=0.5, r=r, digits=7)) / 1e10:.5e}",
        }
        for r in (30, 40, 50)
    ]
    Path("t.json").write_text(json.dumps(rows))
    out = cli("audit t.json").out
    assert "--scale 1.000" in out and "cut at" not in out and max(asked) < 10, (out, asked)


@pytest.mark.parametrize(("factor", "figures"), [(5.408328826e-12, 10), (1 / 81, 8), (-3.7e4, 6)])
def test_totals_pass_at_the_scale_that_is_advised(cli, factor, figures):
    totals = {r: float(kerrsp.total_flux_infinity(a=0.5, r=r, digits=12)) for r in (30, 40, 50)}
    rows = [f"0.5,{r},{x * factor:.{figures - 1}e}\n" for r, x in totals.items()]
    Path("t.csv").write_text("a,r,Edot_inf\n" + "".join(rows))
    out = cli("audit t.csv").out
    assert f"it is {factor:.5g} times ours" in out, out
    assert cli(re.search(r"kerrsp (audit t.csv --scale.*)", out)[1]).status == 0, out


def test_an_audit_sums_only_the_digits_that_it_needs(cli, monkeypatch):
    asked, total = set(), orbit_sums.total
    monkeypatch.setattr(orbit_sums, "total", lambda *x: asked.add(x[2]) or total(*x))
    right = kerrsp.total_flux_infinity(a="0.25", r=40, digits=5)
    Path("t.csv").write_text(f"a,r,Edot_inf\n0.25,40,{float(right):.4e}\n")
    assert cli("audit t.csv").status == 0 and max(asked) <= 6


def forget():
    orbit_sums.orbit_sum.cache_clear()
    orbit_sums._six_totals.cache_clear()


def test_a_long_sum_uses_workers_and_resumes(cli, monkeypatch):
    command = f"eval total_flux_horizon {WORDS} --digits 5"
    alone, calls, task = cli(command).out, [], sums._task_in_doubles

    def interrupted(x):
        calls.append(x)
        if len(calls) == 3:
            raise KeyboardInterrupt
        return task(x)

    monkeypatch.setattr(long_sums, "PATIENCE", 0)
    with monkeypatch.context() as patch:
        patch.setattr(sums, "_task_in_doubles", interrupted)
        forget()
        stopped = cli(f"{command} --workers 1")
        assert stopped.status == 130 and "the same command resumes" in stopped.err
        resumed = cli(f"{command} --workers 1")
    assert "resuming: 2 tasks" in resumed.err and calls.count(calls[0]) == 1
    assert resumed.out == alone and not Path("kerrsp-runs").exists()
    monkeypatch.setattr(doubles, "batch_count", lambda path, labels: 2)
    forget()
    assert cli(f"{command} --workers 2").out == alone


def test_workers_are_refused_where_they_would_do_nothing(cli):
    done = cli("eval tricomi_u a=1 b=2 z=3 --workers 2")
    assert done.status == 2 and "kerrsp table" in done.err


@pytest.mark.parametrize("options", ["", "--require 8"])
def test_a_total_that_is_exactly_zero(cli, options):
    for cell, verdict in (("0.000e+00", "PASS: 1 case (1 pass)"), ("2.377e-03", "FAIL")):
        Path("t.csv").write_text(f"a,p,e,x,Qdot_inf\n0.9,12,0.2,1,{cell}\n")
        assert verdict in cli(f"audit t.csv {options}").out


@pytest.mark.parametrize("trouble", ["locked", "other settings", "not ours", "full disk"])
def test_a_sum_goes_on_without_its_journal(cli, monkeypatch, trouble):
    command = f"eval total_flux_horizon {WORDS} --digits 3 --workers 1"
    right = cli(command).out
    settings = {"quantity": "total_flux_horizon", "grid": sorted(WORDS.split())}
    settings |= {"digits": "3", "method": None, "kind": "sum", "kerrsp": kerrsp.__version__}
    path = Path(f"kerrsp-runs/sum-{files.digest(settings)[:10]}.jsonl")
    monkeypatch.setattr(long_sums, "PATIENCE", 0)
    forget()
    with Journal(path, {"digits": 4} if trouble == "other settings" else settings, 1) as other:
        if trouble != "locked":
            other.close()
        if trouble == "not ours":
            path.write_text("my notes\n")
        if trouble == "full disk":
            path.unlink()
            monkeypatch.setattr(Journal, "add", lambda *_: fail_to_write(path))
        done = cli(command)
    assert (done.status, done.out) == (0, right) and "goes on unsaved" in done.err
    assert "--restart" not in done.err and path.exists()


def fail_to_write(path):
    with files.writing(path):
        raise OSError(errno.ENOSPC, "")


@pytest.mark.parametrize("a", [0.9, [0.5, 0.9]])
def test_a_total_without_x_is_told_so(a):
    with pytest.raises(kerrsp.InputError, match="with e, total_flux_infinity also needs x"):
        kerrsp.total_flux_infinity(a=a, p=10, e=0.1)


@pytest.mark.parametrize(("a", "x"), [("0.5", -1), ("-0.5", -1), ("-0.5", 1), ("0.5", 1)])
def test_a_circle_is_retrograde_if_it_runs_against_the_spin(a, x):
    orbit = {"a": a, "p": 10, "e": 0, "x": x}
    total = catalogue.case_of("total_flux_infinity", orbit)
    mode = catalogue.case_of("flux_infinity", orbit | {"l": 2, "m": 2, "k": 0, "n": 0})
    assert total.regime == mode.regime == ("retrograde" if float(a) * x < 0 else "moderate spin")
