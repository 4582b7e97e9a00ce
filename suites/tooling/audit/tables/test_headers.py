"""Real tables' habits: signs and factors in headers, doubles, and advice that works."""

import math
import re
import shlex

import pytest

import kerrsp

pytestmark = pytest.mark.usefixtures("in_process", "no_pages")
Q = "s=-2 l=2 m=2 n=0"
RUN = "--out out --workers 1"
SPINS = ("0.2", "0.4", "0.6", "0.8")


def mode(a, function=kerrsp.omega, **changes):
    return complex(function(**{"s": -2, "l": 2, "m": 2, "n": 0} | changes, a=a, digits=18))


def lines(header, row, keys=SPINS):
    def cells(key):
        return (f"{x:.10f}" if isinstance(x, float) else str(x) for x in row(key))

    return "\n".join([header, *(",".join(cells(key)) for key in keys)]) + "\n"


def of_omega(header, columns):
    return lines(header, lambda a: [a, *columns(mode(a))])


def verdicts(result):
    return [case["verdict"] for case in result.cases]


def follow_advice(cli, result):
    """The advice stands once, and its command passes."""
    assert result.status == 1 and result.out.count("To declare that") == 1
    return cli("", *shlex.split(result.report["advice"].splitlines()[-1])[1:])


@pytest.mark.parametrize(
    ("header", "columns"),
    [
        ("a,Re(omega),-Im(omega)", lambda w: (w.real, -w.imag)),
        ("a,Re(2M omega),Im(2M omega)", lambda w: (2 * w.real, 2 * w.imag)),
        ("a,omega_re,|omega_im|", lambda w: (w.real, -w.imag)),
        ("chi,f,tau", lambda w: (w.real / 2 / math.pi, -1 / w.imag)),
        ("a,omega_re,Q", lambda w: (w.real, w.real / -2 / w.imag)),
        ("a,Re[ω]", lambda w: (w.real,)),
        ("1:a,2:re(omega),3:im(omega)", lambda w: (w.real, w.imag)),
        ("M,a,omega_re,omega_im", None),
    ],
)
def test_a_header_is_honoured(cli, write, header, columns):
    if columns is None:
        write("t.csv", lines(header, lambda a: [1, a, mode(a).real, mode(a).imag]))
    else:
        write("t.csv", of_omega(header, columns))
    assert set(verdicts(cli(f"audit t.csv {Q} {RUN}"))) == {"pass"}


def test_a_sign_is_never_dropped(cli, write):
    write("t.csv", of_omega("a,Re(omega),-Im(omega)", lambda w: (w.real, w.imag)))
    assert set(verdicts(cli(f"audit t.csv {Q} {RUN}"))) == {"wrong"}
    write("t.csv", of_omega("a,Re(omega),Im(omega)+1", lambda w: (w.real, w.imag)))
    refused = cli(f"audit t.csv {Q}")
    assert refused.status == 2 and "sign or factor" in refused.err


def test_unknown_headings_are_listed_and_can_be_chosen(cli, write):
    write("t.csv", of_omega("j_bh,wiggle,fade", lambda w: (w.real, w.imag)))
    refused = cli(f"audit t.csv {Q}")
    assert refused.status == 2 and "wiggle" in refused.err and "--columns" in refused.err
    assert cli(f"audit t.csv {Q} --columns a=j_bh,omega_re=wiggle,omega_im=fade").status == 0


def test_a_grid_gives_a_parameter_row_by_row(cli, write):
    write("t.csv", lines("omega_re,omega_im", lambda a: [mode(a).real, mode(a).imag]))
    assert verdicts(cli(f"audit t.csv {Q} a=0.2..0.8:0.2 {RUN}")) == ["pass"] * 4
    assert "has 4 rows" in cli(f"audit t.csv {Q} a=0.2..0.6:0.2").err


def test_doubles_are_held_to_ten_digits(cli, write):
    write(
        "t.txt",
        lines(
            "a,omega_re,omega_im",
            lambda a: [f"{x:.18e}" for x in (float(a), mode(a).real, mode(a).imag)],
        ),
    )
    result = cli(f"audit t.txt {Q} {RUN}")
    assert result.status == 0 and "are doubles" in result.out
    assert {case["required"] for case in result.cases} == {10}


def test_negative_spins_and_unjudged_rows(cli, write):
    w = mode("0.5", m=-2)
    write("t.txt", f"a omega\n-0.5 {w:.10f}\n-0.9 0.1111111-0.9999999i\n1 1-0.001i\n0.6 ERR\n")
    assert verdicts(cli(f"audit t.txt {Q} {RUN}")) == ["pass", "wrong", "no reference", "wrong"]
    lenient = cli(f"audit t.txt {Q} --line 2 --line 4 --allow no-reference")
    assert lenient.status == 0 and lenient.out.endswith("1 not judged\n")
    assert cli(f"audit t.txt {Q} --line 2 --line 4").status == 1


def test_heunc_on_its_cut(cli, write):
    above = complex(kerrsp.heunc(1, 1, 2, 3, -1, "1.5+1e-30i", digits=14))
    rows = (f"1 1 2 3 -1 1.5 {x:.10f}" for x in (above, above.conjugate(), above * 1j + 1))
    write("t.txt", "\n".join(["q alpha gamma delta epsilon z heunc", *rows]))
    result = cli(f"audit t.txt {RUN}")
    assert verdicts(result) == ["pass", "pass", "wrong"]
    assert "above" in result.cases[0]["message"] and "below" in result.cases[1]["message"]


def harmonic_rows(factor):
    keys = [(2, 2, "0.5"), (2, 1, "0.5"), (3, -1, "-0.25"), (3, 2, "0.75")]

    def row(key):
        l, m, u = key
        value = float(kerrsp.spheroidal_harmonic(-2, l, m, "0.4", u, digits=14))
        return [-2, l, m, "0.4", u, value * factor(m)]

    return lines("s,l,m,c,u,spheroidal_harmonic", row, keys)


def prolate_rows():
    def row(l):
        return [
            0,
            l,
            0,
            l + 1,
            float(kerrsp.spheroidal_eigenvalue(0, l, 0, f"{l + 1}i", digits=14)),
        ]

    return lines("s,l,m,c,A", row, range(3))


def positive_im_rows():
    def row(a):
        w, value = mode(a), mode(a, kerrsp.separation)
        return [-2, 2, 2, 0, a, w.real, -w.imag, value.real, value.imag]

    return lines("s,l,m,n,a,omega_re,omega_im,A_re,A_im", row)


def modes_as(columns):
    return lambda: lines(
        "s,l,m,n,a,omega_re,omega_im", lambda a: [-2, 2, 2, 0, a, *columns(mode(a))]
    )


ADVICE = {
    "toolkit": lambda: harmonic_rows(lambda m: (-1) ** max(m, 2) / math.sqrt(2 * math.pi)),
    "prolate": prolate_rows,
    "positive-im": positive_im_rows,
    "swap": modes_as(lambda w: (w.imag, w.real)),
    "2M-omega,swap": modes_as(lambda w: (2 * w.imag, 2 * w.real)),
    "--scale": modes_as(lambda w: (w.real / 7, w.imag / 7)),
}


@pytest.mark.parametrize("name", ADVICE)
def test_advice_is_a_command_that_works(cli, write, name):
    write("t.csv", ADVICE[name]())
    result = cli(f"audit t.csv {RUN}")
    assert name in result.report["advice"]
    assert follow_advice(cli, result).status == 0


@pytest.mark.parametrize("k", [-2, -1, 1, 2])
def test_a_simple_constant_is_advised_with_more_digits_than_the_table_has(cli, write, k):
    factor = 3 / 7 * (2 * math.pi) ** (k / 2)
    write("t.csv", modes_as(lambda w: (factor * w.real, factor * w.imag))())
    advised = cli(f"audit t.csv {RUN}").report["advice"].split()[-1]
    assert float(advised) == pytest.approx(factor, rel=1e-13, abs=0)


def test_advice_survives_an_outlier_and_breaks_nothing(cli, write):
    write(
        "t.csv",
        of_omega("a,omega_re,omega_im", lambda w: (2 * w.real, 2 * w.imag))
        + "0.9,0.123456,-0.654321\n",
    )
    assert "2M-omega" in cli(f"audit t.csv {Q} {RUN}").report["advice"]
    ladder = {0: 0, 1: 1, 2: 2, 3: 2, 4: 4}
    write("t.csv", lines("n,omega", lambda n: [n, f"{mode(0, n=ladder[n]):.10f}"], ladder))
    result = cli(f"audit t.csv s=-2 l=2 m=2 a=0 {RUN}")
    assert not result.report["advice"] and "n = 2 overtone" in result.cases[3]["message"]


def test_rows_beside_the_eighth_overtone(cli, write):
    write(
        "t.csv", lines("a,omega", lambda a: [a, f"{mode(a, n=8, branch=1):.10f}"], ["0.3", "0.6"])
    )
    assert follow_advice(cli, cli(f"audit t.csv s=-2 l=2 m=2 n=9 {RUN}")).status == 0
    write("t.csv", "n,omega_re,omega_im\n9,0.0000000000,-2.0000000000\n")
    assert "algebraically special" in cli("audit t.csv s=-2 l=2 m=2 a=0").out


def test_parameters_in_other_terms(cli, write):
    c, theta = 0.15, 1.0
    lam = float(kerrsp.spheroidal_eigenvalue(-2, 2, 2, c, digits=14)) + c * (c - 4)
    harmonic = float(kerrsp.spheroidal_harmonic(-2, 2, 2, c, math.cos(theta), digits=14))
    y = float(kerrsp.heunc("-0.5", 0, 2, "1.5", 0, "0.5", digits=14))
    for table in (
        f"s l m a omega lambda\n-2 2 2 0.6 0.25 {lam:.10f}",
        f"s l m gamma lambda\n-2 2 2 {c} {lam:.10f}",
        f"s l m c theta spheroidal_harmonic\n-2 2 2 {c} {theta} {harmonic:.10f}",
        f"alpha beta gamma delta eta z heunc\n0 1 0.5 0 -0.5 0.5 {y:.10f}",  # Maple's
        f"q=-0.5|alpha=0|gamma=2|delta=1.5|epsilon=0|z=0.5|value={y:.10f}",
    ):
        write("t.txt", table)
        assert cli("audit t.txt --workers 1").status == 0, table


def test_amplitudes_and_any_equivalent_nu(cli, write):
    wave = {"s": -2, "l": 2, "m": 2, "a": "0.9", "omega": "0.5", "digits": 14}
    nu, inc, ref = (
        complex(f(**wave)) for f in (kerrsp.nu, kerrsp.in_incidence, kerrsp.in_reflection)
    )
    rows = [
        f"0.5 {x:.10f} {inc:.10f} {y:.10f}"
        for x, y in ((nu + 3, ref), (-nu - 1, ref), (nu + 0.5, inc))
    ]
    write("t.txt", "\n".join(["omega nu B_inc Bref", *rows]))
    result = cli(f"audit t.txt s=-2 l=2 m=2 a=0.9 {RUN}")
    assert verdicts(result) == ["pass"] * 6 + ["wrong", "pass", "wrong"]
    assert "in_incidence" in result.cases[-1]["message"]


def test_a_family_of_files_is_one_audit(cli, write):
    for m, n, held in ((2, 0, 0), (-2, 0, 0), (2, 1, 0)):
        write(f"m{m}n{n}.dat", f"a omega\n0.5 {mode('0.5', m=m, n=held):.10f}\n")
    result = cli(f"audit m{{m}}n{{n}}.dat s=-2 l=2 {RUN}")
    assert verdicts(result) == ["pass", "pass", "wrong"]
    assert result.cases[2]["file"] == "m2n1.dat"
    assert cli("", *shlex.split(result.cases[2]["reproduce"])[1:]).status == 1


def test_junit_names_are_unique(cli, write, tmp_path):
    write("t.txt", "a omega\n" + f"0.5 {mode('0.5'):.10f}\n" * 3)
    cli(f"audit t.txt {Q} {RUN}")
    names = re.findall(
        r'<testcase [^>]*?\bname="([^"]*)"', (tmp_path / "out/junit.xml").read_text()
    )
    assert len(set(names)) == 3


def test_one_quantity_a_row_with_bare_parts(cli, write):
    w, value = mode("0.5"), mode("0.5", kerrsp.separation)
    rows = (f"0.5 {name} {x.real:.10f} {x.imag:.10f}" for name, x in (("omega", w), ("A", value)))
    write("t.txt", "\n".join(["a quantity re im", *rows]))
    assert verdicts(cli(f"audit t.txt {Q} {RUN}")) == ["pass"] * 2
