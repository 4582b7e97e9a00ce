"""Tables as physicists keep them: each is judged as its author would expect, or is refused."""

import shutil
from pathlib import Path

import pytest

import kerrsp

pytestmark = pytest.mark.usefixtures("in_process", "no_pages")
INPUTS = Path(__file__).parents[2] / "inputs"
Q, S = "s=-2 l=2 m=2 n=0", "s=0 m=0 n=0 a=0"
OMEGA = "0.5326002436,-0.0807928732"
MASSLESS = "0.292936133,-0.097659989"

#: A file of inputs/ with the rest of its command, the exit status, and words that it prints.
SAMPLES = [
    (f"massive_mu_ignored.csv {S}", 1, "it is the mode of a massless field"),
    (f"massive_mu.csv {S}", 0, "3 cases (3 pass)"),
    ("plus2_holds_minus2.csv", 1, "(4 wrong)"),
    ("plus2_amplitude.csv", 0, "(4 pass)"),
    ("orbit_circle_r.dat", 0, "pass)"),
    ("orbit_isco.dat", 0, "pass)"),
    ("separatrix.dat", 0, "pass)"),
    ("mino.dat", 0, "pass)"),
    ("total_both_ends.dat a=0", 0, "(2 pass)"),
    ("total_both_ends.dat a=0 --columns p,Edot_inf,skip", 1, "(1 wrong)"),
    pytest.param("total_eccentric.dat", 0, "(2 pass)", marks=pytest.mark.thorough),
    (f"dashes.dat {Q} --strict", 1, "1 of 4 cases (3 pass, 1 unsupported)"),
    ("rounded_inputs.dat s=-2 l=2 m=2", 1, "INCOMPLETE: 50 cases (48 input-limited, 2 pass)"),
    (f"footnotes.tex {Q} --columns a,omega_re,omega_im", 2, "'0.539842$^a$' is not a number"),
    ("fixed_width.csv s=0 l=0 m=0", 0, "(20 pass)"),
    ("saturated.dat s=-2 l=2 m=2 a=0.9", 1, "--require N"),
    ("saturated.dat s=-2 l=2 m=2 a=0.9 --require 6", 0, "(3 pass)"),
    (f"float32.csv {Q}", 1, "All values meet --require 7."),
    (f"float32.csv {Q} --require 7", 0, "(10 pass)"),
    ("orbit_no_header.dat --columns a,p,e,x,E,Lz", 0, "(4 pass)"),
    ("orbit_no_header.dat --columns a=1,p=2,ecc=3,x=4,energy=5", 0, "(2 pass)"),
    ("flux_headings.csv", 0, "(2 pass)"),
    ("flux.tex l=2 m=2 a=0.9", 0, "(14 pass)"),
    (f"pandas_text.txt {Q}", 0, "(10 pass)"),
    (f"quoted_fractions.csv {Q} --columns a,omega --where a<1/2", 0, "(5 pass)"),
    ("hawking_matrix.txt s=1 quantity=hawking_rate", 0, "(4 pass)"),
    ("ragged_unused_columns.dat a=0.5 l=2 m=2 --columns r=1,Edot_inf=2", 2, "first row has 4"),
    ("bracket_exponent.dat l=2 m=2 a=0.9", 0, "(7 pass)"),
]


@pytest.mark.parametrize(("line", "status", "words"), SAMPLES)
def test_samples(cli, line, status, words):
    shutil.copy(INPUTS / line.split()[0], ".")
    done = cli(f"audit {line}")
    assert done.status == status and words in done.out + done.err, done.out + done.err


#: A table, the rest of its command, the exit status, and words that it prints.
TABLES = {
    "a quality factor below 1": (
        "a,omega_re,omega_im,Q\n0,0.301053,-0.478277,0.314727",
        "s=-2 l=2 m=2 n=2 --columns quality=Q",
        0,
        "(2 pass)",
    ),
    "a quality factor for the damping": (
        "a,f,Q\n0,0.0479141,0.314727",
        "s=-2 l=2 m=2 n=2",
        0,
        "(2 pass)",
    ),
    "a quality factor beside τ": ("a,tau,Q\n0,2.09084,0.314727", "s=-2 l=2 m=2 n=2", 0, "(2 pass)"),
    "a charge beside f and τ": ("a,Q,f,tau\n0,0.2,0.0594717,11.2407", Q, 2, "'charge=Q'"),
    "an eigenvalue alone": ("c Lambda\n0.15 -0.994244", "s=2 l=2 m=2", 0, "(1 pass)"),
    "a wrong eigenvalue": (
        "c A Lambda\n0 0 0\n0.15 -0.416744312 -1.594244312",
        "s=2 l=2 m=2 --columns lambda=Lambda",
        1,
        "1 wrong",
    ),
    "two ways with one part": (
        "a/n 0 1\n0.7 0.532600 0.521161",
        "s=-2 l=2 m=2 quantity=omega_re",
        0,
        "(2 pass)",
    ),
    "a dash before a complex number": (
        "a A omega\n0.7 - 0.532600-0.080793i\n0 4 -",
        Q,
        1,
        "INCOMPLETE: 4 cases (2 unsupported, 2 pass)",
    ),
    "a wrong quality factor": (f"a,omega_re,omega_im,Q\n0.7,{OMEGA},6.592", Q, 2, "'quality=Q'"),
    "a named quality factor": (f"a,omega_re,omega_im,quality\n0.7,{OMEGA},0.3", Q, 1, "1 wrong"),
    "a charge": (
        f"l,Q/M,omega_re,omega_im\n1,0,{MASSLESS}\n1,0.5,{MASSLESS}",
        S,
        1,
        "INCOMPLETE: 2 cases (1 pass, 1 no reference)",
    ),
    "a charge in --columns": (
        f"1,0.5,{MASSLESS}",
        f"{S} --columns l,charge,omega_re,omega_im",
        1,
        "charge=0.5",
    ),
    "a charge that is not picked": (
        f"l,Q,omega_re,omega_im\n1,0.5,{MASSLESS}",
        f"{S} --columns l,omega_re,omega_im",
        1,
        "charge=0.5",
    ),
    "a charge that is skipped": (
        f"l,Q,omega_re,omega_im\n1,0.5,{MASSLESS}",
        f"{S} --columns skip=Q",
        0,
        "(1 pass)",
    ),
    "a charge as a word": (f"l,omega_re,omega_im\n1,{MASSLESS}", f"{S} Q=0.5", 1, "charge=0.5"),
    "anti-de Sitter": (f"l,Λ,omega_re,omega_im\n1,-3,{MASSLESS}", S, 2, "'cosmological=Λ'"),
    "Λ that is declared": (
        f"l,Λ,omega_re,omega_im\n1,-3,{MASSLESS}",
        f"{S} --columns cosmological=Λ",
        1,
        "Lambda=-3",
    ),
    "an eigenvalue with a capital": (
        f"l,Lambda,omega_re,omega_im\n1,2.000000,{MASSLESS}",
        f"{S} --columns lambda=Lambda",
        0,
        "(2 pass)",
    ),
    "a mass with its unit": (f"l,$M\\mu$,omega_re,omega_im\n1,0.1,{MASSLESS}", S, 1, "mu=0.1"),
    "mixing as mu": ("c,j,mu\n0.35,2,0.997825", "s=-2 l=2 m=2 --require 2", 0, "(1 pass)"),
    "Carter's constant beside a flux": (
        "l,m,k,n,a,p,e,x,Q,Edot_inf\n2,2,0,0,0,10,0,1,0.5,2.6843977e-5",
        "",
        0,
        "(1 pass)",
    ),
    "a sign and its convention": (
        "a,Re(omega),-Im(omega)\n0.7,0.532600,0.080793",
        f"{Q} --convention positive-im",
        0,
        "(1 pass)",
    ),
    "a sign that the cells lack": (
        "a,Re(omega),-Im(omega)\n0.7,0.532600,-0.080793",
        f"{Q} --convention positive-im",
        1,
        "1 wrong",
    ),
    "an error bar": ("a,omega_re\n0.7,0.533(3)", Q, 2, "has an error bar"),
    "a starred row": ("a omega_re\n0.4* 0.539842†\n0.7 0.532600", Q, 2, "line 2"),
    "a later starred row": ("a,omega_re\n0.7,0.532600\n0.4*,0.539842*", Q, 2, "line 3"),
    "one dash": ("a omega_re tau\n0.7 - 12.3773\n0.7 0.532600 -", Q, 1, "2 unsupported"),
    "a whole number that is wrong": ("c A\n0.35 4\n0.5 4", "s=-2 l=2 m=2", 1, "2 wrong"),
    "a stub": ("a omega_re\n0.5 0.464\n0.6 0.494\n0.7 0.5\n0.9 0.672", Q, 1, "1 no precision"),
    "an exact spin among long ones": (
        "a omega_re\n0.700000 0.53260030\n0.900000 0.67161427\n0.500000 0.46412303",
        Q,
        1,
        "1 short",
    ),
    "a header that is one short": ("a omega_re\n0 0.7 0.532600", Q, 2, "3 cells"),
    "dE/dt": ("r_0,dE/dt_inf,Ė_H\n6,2.30920e-4,-1.99103e-6", "l=2 m=2 a=0.9", 0, "(2 pass)"),
    "two ways in LaTeX": (
        "$l \\backslash c$ & 0 & 0.35 \\\\\n2 & 4.0000 & 2.9990 \\\\",
        "s=-2 m=2 quantity=spheroidal_eigenvalue --require 2",
        0,
        "(2 pass)",
    ),
}


@pytest.mark.parametrize(("text", "line", "status", "words"), TABLES.values(), ids=TABLES)
def test_tables(cli, text, line, status, words):
    Path("t").write_text(text + "\n", encoding="utf-8")
    done = cli(f"audit t {line}")
    assert done.status == status and words in done.out + done.err, done.out + done.err


def test_each_cell_of_a_long_two_way_table_keeps_its_own_verdict(cli):
    spins = [k / 20 for k in range(16)]
    values = kerrsp.omega(s=-2, l=2, m=2, n=[0, 1, 2], a=[[a] for a in spins], digits=9).tolist()
    values[5][1] = values[5][2]
    rows = [f"{a} " + " ".join(map(str, row)) for a, row in zip(spins, values, strict=True)]
    Path("t").write_text("\n".join(["a\\n 0 1 2", *rows]))
    command = "audit t s=-2 l=2 m=2 quantity=omega --out o"
    done = cli(command)
    (wrong,) = (case for case in done.cases if not case["ok"])
    assert len({case["id"] for case in done.cases}) == 48
    assert "n=1 a=0.25" in wrong["id"] and "n = 2 overtone" in wrong["diagnosis"]
    assert "1 of 3 cases" in cli(f"{command} --line {wrong['line']}").out


def test_a_family_on_windows(tmp_path, monkeypatch):
    from kerrsp.audit.tables import patterns

    monkeypatch.setattr(patterns.os, "sep", "\\")
    monkeypatch.setattr(patterns.glob, "glob", lambda wild: ["data\\l2\\n0.dat"])
    monkeypatch.chdir(tmp_path)
    (tmp_path / "data/l2").mkdir(parents=True)
    (tmp_path / "data/l2/n0.dat").touch()
    for pattern in ("data/l{l}/n{n}.dat", "data\\l{l}\\n{n}.dat"):
        assert [*patterns.family(pattern).values()] == [{"l": "2", "n": "0"}]
