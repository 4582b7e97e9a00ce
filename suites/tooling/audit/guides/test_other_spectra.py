"""Tables and codes of massive fields, and of the general Heun function."""

from pathlib import Path

import pytest

pytestmark = pytest.mark.usefixtures("in_process")
STATE = "l=2 m=2 n=0 a=0.9"


def audited(cli, text, words=""):
    Path("t.csv").write_text(text)
    done = cli(f"audit t.csv {words}")
    return done.out + done.err


@pytest.mark.parametrize("heading", ["mu", "M*mu", "alpha", "field mass"])
def test_a_frequency_beside_a_mass_is_a_massive_mode(cli, heading):
    text = f"{heading},omega_re,omega_im\n0.1,0.29741566,-0.09495707\n"
    for words in ("", "s=0"):
        assert "PASS: 1 case (1 pass)" in audited(cli, text, f"l=1 m=0 n=0 a=0 {words}")
    assert "(1 no reference)" in audited(cli, text, "l=1 m=0 n=0 a=0 s=-1")


def test_a_table_that_may_be_of_bound_states_must_say_so(cli):
    text = "mu,omega_re,omega_im\n0.2,0.19954911,1.51909e-14\n"
    assert "say which, with quantity=bound_state" in audited(cli, text, STATE)
    assert "PASS: 1 case" in audited(cli, text, f"{STATE} quantity=bound_state")
    assert "it is a bound state" in audited(cli, text, f"{STATE} quantity=massive_omega")


@pytest.mark.parametrize("options", ["", "--require 5", "--convention conjugate"])
@pytest.mark.parametrize(
    ("real", "imaginary", "told"),
    [
        ("0.19954911", "1.59e-14", "for Im it gives 1.59"),
        ("0.19964911", "1.51909e-14", "for Re it gives 0.1996"),
    ],
)
def test_each_part_of_a_bound_state_is_judged_alone(cli, options, real, imaginary, told):
    sign = "-" * ("conjugate" in options)
    text = f"mu,bound_state_re,bound_state_im\n0.2,{real},{sign}{imaginary}\n"
    out = audited(cli, text, f"{STATE} {options}")
    assert "FAIL" in out and told in out.replace("gives -", "gives ") and "it is the" not in out, (
        out
    )


def test_a_code_that_loses_the_growth_rate_fails(cli):
    code = "def bound_state(l, m, n, a, mu):\n    return complex(0.199549113881, {})\n"
    for rate, status in (("1.51908931202452e-14", 0), ("1.5191e-14", 1), ("0", 1)):
        Path(f"code{status}{len(rate)}.py").write_text(code.format(rate))
        assert cli(f"audit code{status}{len(rate)}.py {STATE} mu=0.2").status == status


def test_motygins_table_has_twelve_digits(cli):
    path = Path(__file__).parents[2] / "inputs" / "motygin_heung.dat"
    assert "PASS: 42 cases (42 pass)" in cli("audit", str(path), "--require", "12").out


def test_either_side_of_each_cut_passes(cli):
    """The equation of 2/((1-z)√(4-z)), and that of z^(1/2) alone."""
    text = "z,Hl_re,Hl_im\n8,0,0.142857143\n8,0,-0.142857143\n"
    assert "(2 pass)" in audited(
        cli, text, "a=4 q=2.25 alpha=1.5 beta=1.5 gamma=0.5 delta=2 --require 8"
    )
    text = "z,Hcs_re,Hcs_im\n-2,0,1.41421356237\n-2,0,-1.41421356237\n"
    assert "(2 pass)" in audited(cli, text, "q=0 alpha=0 gamma=0.5 delta=0 epsilon=0")


def test_an_unnamed_value_of_the_confluent_equation_is_still_heunc(cli):
    text = "q,alpha,gamma,delta,epsilon,z,value\n1,1,2,3,-1,0.5,0.61212464\n"
    assert "PASS: 1 case" in audited(cli, text)


def test_a_frequency_that_is_rounded_up_past_the_mass_does_not_decide(cli):
    text = "mu,omega_re,omega_im\n0.0126,0.013,1.3e-19\n0.01,0.0100,1.668e-20\n"
    assert "say which" in audited(cli, text, "l=1 m=1 n=0 a=0.9")


def test_a_growth_rate_may_be_headed_as_a_part_of_omega(cli):
    text = "mu,M*omega_I\n0.2,1.51909e-14\n"
    assert "PASS: 1 case" in audited(cli, text, f"{STATE} quantity=growth_rate")


def test_a_study_of_a_bound_state(cli, no_pages):
    done = cli("converge bound_state l=1 m=1 n=0 a=0.99 mu=0.42 --precision 16,32 --target 12")
    assert done.status == 0, done.out + done.err
