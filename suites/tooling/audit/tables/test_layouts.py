"""Ordinary layouts: typeset cells, two columns of a value, more axes, units and mirror modes."""

import shlex
from pathlib import Path

import numpy
import pytest

import kerrsp

pytestmark = pytest.mark.usefixtures("in_process", "no_pages")
Q = "s=-2 l=2 m=2 n=0"
SIGNAL = "s=-2 m=2 a=0.7 j=2 f=[1]"
FITS = "run,field,l,fit_re,fit_im,residual\nrun1,scalar,1,0.29294,-0.09766,0.0004"
TWICE = "a omega_re omega_im omega_re omega_im\n0.7 0.532600 -0.080793 0.532630 -0.080793"
TTM = "a,TTM,A\n0.01,0.65977122-9.93787738j,9.99520777+0.13304067j"
RETROGRADE = "a r Edot_inf Ldot_inf\n-0.5 40 6.0284e-08 -1.5221e-05\n0.5 40 5.8772e-08 1.4898e-05"
SHORTER = "a omega_re\n0.5 0.464123\n0.7 {}\n0.9 0.671614"
#: A table, the rest of its command, the exit status, and words that it prints.
TABLES = {
    "unknown headings": (FITS, "s=0 m=0 n=0 a=0", 2, "were not understood: run"),
    "renamed by heading": (
        FITS, "s=0 m=0 n=0 a=0 --columns omega_re=fit_re,omega_im=fit_im", 0, "(1 pass)"
    ),
    "renamed among spaces": (
        "run kind state fit\nfirst scalar done 0.29294",
        "s=0 l=1 m=0 n=0 a=0 --columns omega_re=fit", 0, "(1 pass)",
    ),
    "numbered, with no header": (
        "first scalar done 0.29294", "s=0 l=1 m=0 n=0 a=0 --columns omega_re=4", 0, "(1 pass)"
    ),
    "mathematics in Markdown": (
        "| $a$ | $M\\omega$ |\n|---|---|\n| **0.3** | $0.41953 - 0.08773\\,i$ |\n"
        "| `0.6` | $4.9404\\times10^{-1} - 0.08377\\mathrm{i}$ |", Q, 0, "(2 pass)",
    ),
    "equations in a cell": (
        "| case | omega |\n|---|---|\n| axial l=4 n=0 | 0.8091784 - 0.0941640i |",
        "s=-2 m=0 a=0", 0, "(1 pass)",
    ),
    "a mark on a label": (
        "$\\ell$ & Re$\\omega$ \\\\\n$1^{\\dagger}$ & $0.2482633$ \\\\\n"
        "2\\footnote{see 3} & 0.4575955 \\\\", "s=-1 m=0 n=0 a=0", 0, "(2 pass)",
    ),
    "plain marks": ("l omega_re\n1* 0.2482633\n2† 0.4575955", "s=-1 m=0 n=0 a=0", 0, "(2 pass)"),
    "two methods": (TWICE, Q, 1, "a=0.7 [no. 2]: short"),
    "two spellings": ("a,Re(omega),2*omega_re\n0.7,0.532600,1.065300", Q, 1, "(1 pass, 1 short)"),
    "a modulus beside the parts": (
        "a,omega_re,omega_im,|omega|\n0.7,0.532600,-0.080793,0.638693", Q, 1, "(1 pass, 1 wrong)"
    ),
    "a method in the heading": (
        "a,omega_re,omega_re_spectral\n0.7,0.532600,0.9", Q, 1, "looks like more of omega"
    ),
    "a misspelt part": ("a,omega_re,omega_img\n0.7,0.532600,0.9", Q, 1, "1 ignored"),
    "errors and other things": (
        "a,omega_re,omega_err,err(omega),domega,Omega_H\n0.7,0.532600,1e-9,1e-9,1e-9,0.2",
        Q, 0, "(1 pass)",
    ),
    "one part left empty": (
        "a,omega_re,omega_im\n0.7,0.532600,-0.080793\n0.8,,0", Q, 1, "INCOMPLETE: 2 cases"
    ),
    "capitals": ("L,M,A,R,EDOT_INF\n2,2,0.9,10,2.22730006e-05", "", 0, "(1 pass)"),
    "A at a total transmission": (TTM, "s=-2 l=3 m=2", 0, "(2 pass)"),
    "a wrong A there": (TTM.replace("9.99520777", "9.99520877"), "s=-2 l=3 m=2", 1, "1 short"),
    "a < 0 for a retrograde orbit": (RETROGRADE, "", 1, "--convention negative-a-retrograde"),
    "that convention": (RETROGRADE, "--convention negative-a-retrograde", 0, "(4 pass)"),
    "mirror amplitudes": (
        "l,n,mirror,ringdown_amplitude\n2,0,0,0.087659568+0.081766000i\n"
        "2,0,1,0.237072911+0.099165348i", SIGNAL, 0, "(2 pass)",
    ),
    "mirror frequencies": (
        "a,mirror,omega\n0.7,False,0.532600-0.080793i\n0.7,True,-0.309808-0.088717i\n"
        "0.7,True,0.532600-0.080793i", Q, 1, "a=0.7 mirror=1: wrong",
    ),
    "a mirror that we lack": ("a,mirror,mixing_re\n0.7,1,0.9", f"{Q} j=2", 1, "1 no reference"),
    "both ends of one mode": (
        "l,m,a,r,Edot_inf,Edot_H,Edot\n2,2,0.5,8,6.9997924e-05,-7.8981066e-08,6.9918943e-05",
        "", 0, "(3 pass)",
    ),
    "a scalar total": ("r a Edot\n20 0 1.9837e-06", "s=0", 0, "(1 pass)"),
    "the ends swapped": (
        "a r Edot_H\n0.3 150 8.26620018e-11", "--require 5", 1, "it is the other flux"
    ),
    "Hz and ms": ("M_f (Msun),chi_f,f (Hz),tau (ms)\n62,0.67,270.93,3.731", Q, 0, "(2 pass)"),
    "kHz and s": (
        "M/M_☉,a,f [kHz],tau/s\n62,0.67,0.27093,0.003731\n62,0.67,0.27193,3.731", Q,
        1, "FAIL: 2 of 4",
    ),
    "a mass on the command line": ("a,f_Hz\n0.67,270.93", f"{Q} solar_masses=62", 0, "(1 pass)"),
    "another f in Hz": (
        "a,M (Msun),f (Hz),f_WKB (Hz),f_221 (Hz)\n0.67,62,270.93,888.12,999.12", Q, 1, "2 ignored"
    ),
    "a tuple as Python prints it": (
        'mode,omega_re\n"(2, 2, 0)",0.532600', "s=-2 a=0.7 --columns '({l},{m},{n})=mode'",
        0, "(1 pass)",
    ),
    "a title with a longer label": (
        "a omega_re\n# Mode 220\n0.7 0.532600\n# Mode 2210\n0.3 0.1",
        "s=-2 --title 'Mode {l}{m}{n}'", 2, "nearly fits",
    ),
    "a title in other capitals": (
        "a omega_re\n# Mode 220\n0.7 0.532600\n# mode 221\n0.3 0.398390",
        "s=-2 --title 'Mode {l}{m}{n}'", 2, "nearly fits",
    ),
    "lost zeros of a right cell": (SHORTER.format("0.5326"), Q, 0, "(3 pass)"),
    "lost zeros of a wrong cell": (SHORTER.format("0.5327"), Q, 1, "(2 pass, 1 no precision)"),
    "a shorter cell that is further off": (SHORTER.format("0.5329"), Q, 1, "(2 pass, 1 short)"),
    "shorter cells, rounded and cut off": (
        "a omega_re\n0.3 0.419527\n0.5 0.464123\n0.6 0.494045\n0.7 0.53260\n0.8 0.58601"
        "\n0.9 0.671614\n0.8 0.58602", Q, 0, "(7 pass)",
    ),
    "lost zeros beside a rounded input": (
        "z tricomi_u\n3 0.333333\n7 0.142857\n3.142 0.31828", "a=1 b=2 --inputs rounded",
        0, "(3 pass)",
    ),
    "Hz with no mass": ("a,f_Hz\n0.67,270.93", Q, 2, "needs solar_masses"),
    "a mass with no unit of f": ("M (Msun),a,f\n62,0.67,270.93", Q, 2, "needs its unit"),
}  # fmt: skip


@pytest.mark.parametrize(("text", "line", "status", "words"), TABLES.values(), ids=TABLES)
def test_tables(cli, text, line, status, words):
    Path("t").write_text(text + "\n", encoding="utf-8")
    done = cli("audit t", *shlex.split(line))
    assert done.status == status and words in done.out + done.err, done.out + done.err


def test_a_name_that_nearly_fits_its_pattern_is_not_left_out(cli):
    for name in ("220", "2210"):
        Path(f"w{name}.dat").write_text("a omega_re\n0.7 0.532600\n")
    numpy.savez("w.npz", **{name: [[0.7, 0.5326]] for name in ("220", "2210")})
    for words in ("w{l}{m}{n}.dat", "w.npz --dataset {l}{m}{n} --columns a,omega_re"):
        done = cli(f"audit {words} s=-2")
        assert done.status == 2 and "2210" in done.err and "nearly fits" in done.err
    assert "Read 2 rows" in cli("audit w22{n}.dat s=-2 l=2 m=2 --dry-run").out


def test_a_baseline_tells_two_columns_of_one_value_apart(cli):
    Path("t").write_text(TWICE)
    cli(f"audit t {Q} --save-baseline b")
    Path("t").write_text(TWICE.replace("0.532600", "0.532630"))
    assert "1 new failure" in cli(f"audit t {Q} --baseline b").out


@pytest.mark.parametrize("style", ["{:g}", "{!r}", "{:.4f}", "{:.3e}", "{:.15g}"])
def test_a_right_table_passes_however_it_is_printed(cli, style):
    """U(1, 2, z) = 1/z, which is short for some z."""
    rows = [f"{z} {style.format(1 / z)}" for z in (0.03, 0.25, 0.5, 0.7, 1, 3, 4, 8, 70, 499)]
    Path("t").write_text("\n".join(["z tricomi_u", *rows]))
    assert "PASS: 10 cases" in cli("audit t a=1 b=2").out


SPINS, OVERTONES = numpy.array([0.1, 0.4, 0.7]), numpy.array([0, 1])
MESH = numpy.meshgrid(SPINS, OVERTONES, indexing="ij")


@pytest.fixture(scope="module")
def omega():
    return kerrsp.omega(s=-2, l=2, m=2, a=MESH[0], n=MESH[1], digits=16).to_numpy()


@pytest.mark.parametrize(
    ("arrays", "words"),
    [
        (
            lambda w: {"cube": numpy.dstack([*MESH, w.real, w.imag])},
            "--columns a,n,omega_re,omega_im",
        ),
        (lambda w: {"a": MESH[0], "n": MESH[1], "omega": w}, ""),
        (lambda w: {"a": SPINS, "n": OVERTONES, "omega": w}, ""),
        (lambda w: {"w": w}, "a=0.1,0.4,0.7 n=0,1 --columns omega"),
        (
            lambda w: {"w": numpy.dstack([w.real, w.imag])},
            "a=0.1,0.4,0.7 n=0,1 --columns omega_re,omega_im",
        ),
    ],
)
def test_arrays_with_more_axes(cli, omega, arrays, words):
    for factor, result in ((1, "PASS: 6 cases"), (1 + 1e-7, "FAIL: 6 of 6")):
        numpy.savez("t.npz", **arrays(omega * factor))
        done = cli(f"audit t.npz s=-2 l=2 m=2 {words}")
        assert result in done.out, done.out + done.err


def test_axes_that_could_be_confused_are_refused(cli, omega):
    numpy.savez("t.npz", a=SPINS[:2], n=OVERTONES, omega=omega[:2])
    assert "fit no single axis" in cli("audit t.npz s=-2 l=2 m=2").err
    numpy.save("t.npy", omega)
    done = cli("audit t.npy s=-2 l=2 m=2 n=0,1 a=0.1,0.4,0.7 --columns omega")
    assert "in the order of the axes" in done.err
