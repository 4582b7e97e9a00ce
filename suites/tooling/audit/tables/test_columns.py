"""Tables as people have them."""

import pytest

from kerrsp import InputError
from kerrsp.audit.options import Options
from kerrsp.audit.tables import opening

FIXED = {"s": "-2", "l": "2", "m": "2", "n": "0"}
PLAIN = "a omega_re omega_im\n0.7 0.5326 -0.0808\n0.9 0.6716 -0.0649\n"
CSV = PLAIN.replace(" ", ",")
BODY = PLAIN.partition("\n")[2]


def table_of(path, columns=None, fixed=FIXED, dataset=None):
    options = Options(columns=[columns] if columns else (), dataset=dataset)
    (table,) = opening.of_files(str(path), path, fixed, options.reading(), options.terms("t"))
    return table


def read(path, columns=None, fixed=FIXED, dataset=None):
    table = table_of(path, columns, fixed, dataset)
    return [
        (c.quantity, float(c.parameters["a"].re), complex(float(c.value.re), float(c.value.im)))
        for line in table
        for c in table.claims(line)
    ]


RIGHT = [("omega", 0.7, 0.5326 - 0.0808j), ("omega", 0.9, 0.6716 - 0.0649j)]
DIALECTS = {
    "spaces": PLAIN,
    "tabs and padding": PLAIN.replace(" ", "\t ", 6),
    "commas": CSV,
    "trailing commas": CSV.replace("\n", ",,\n"),
    "empty first column": "," + CSV.replace("\n", "\n,"),
    "semicolons, decimal commas": PLAIN.replace(" ", ";").replace(".", ","),
    "spaces, decimal commas": PLAIN.replace(".", ","),
    "quoted decimal commas": 'a,omega_re,omega_im\n"0,7","0,5326","-0,0808"\n'
    '"0,9","0,6716","-0,0649"',
    "CRLF": CSV.replace("\n", "\r\n"),
    "CR": CSV.replace("\n", "\r"),
    "titles": "Kerr modes 2 2 0\n\nTable 1: s = -2, l = 2\n" + PLAIN + "\n\nEnd of table\n",
    "comments": "# made in 2024\n% note\n" + PLAIN.replace("8\n", "8  # checked\n! 0.8 1 2\n"),
    "header in a comment": "# columns: a  Re(omega)  Im(omega)\n" + BODY,
    "upper case": PLAIN.upper(),
    "other spellings": "a/M, Re Mω, Im Mω\n" + BODY.replace(" ", ", "),
    "spaced spellings": "chi Re omega Im omega\n" + BODY,
    "repeated header": PLAIN.replace("0.9 ", "a omega_re omega_im\n0.9 "),
    "another column": "a,note,omega_r,omega_i\n0.7,fine,0.5326,-0.0808\n0.9,,0.6716,-0.0649",
    "Markdown": "| a | omega |\n|---|---|\n| 0.7 | 0.5326-0.0808i |\n| 0.9 | 0.6716-0.0649i |",
    "Fortran": "a omega_re omega_im\n.7D0 0.5326E+00-.808E-01\n0.9 6.716d-1 -.649D-01",
    "Fortran complex": "a omega\n0.7 ( 0.5326, -0.0808)\n0.9 (0.6716,-6.49E-2)",
    "Julia": "a\tomega\n0.7\t0.5326 - 0.0808im\n0.9\t0.6716 - 0.0649im",
    "spaced complex": "a omega\n0.7 0.5326 - 0.0808 I\n0.9 0.6716 - 0.0649*I",
    "Mathematica": "a, omega\n{{0.7`, 0.53\\\n26`32. - 8.08`32.*^-2*I},\n"
    " {0.9, 0.6716 - 0.0649*I}}",
}


@pytest.mark.parametrize("name", DIALECTS)
def test_dialects(tmp_path, name):
    (path := tmp_path / "t").write_bytes(DIALECTS[name].encode())
    assert read(path) == RIGHT


@pytest.mark.parametrize(
    "encoding", ["utf-8-sig", "utf-16", "utf-16-le", "utf-16-be", "utf-32", "cp1252"]
)
def test_encodings(write, encoding):
    assert read(write("t", "Fréquences\n" + CSV, encoding)) == RIGHT


def test_columns_option(write):
    assert read(write("t", BODY), "a,omega_re,omega_im") == RIGHT
    assert read(write("t", "x y z\n" + BODY), "a,omega_re,omega_im") == RIGHT


def test_spin_and_separation_constant(write):
    found = read(write("t", "a omega A\n0.7 0.5-0.1i 2.9+0.2i"))
    assert found == [("omega", 0.7, 0.5 - 0.1j), ("separation", 0.7, 2.9 + 0.2j)]
    assert read(write("t", "A,A_RE,A_IM\n0.7,2.9,0.2")) == found[1:]


def test_no_number_passes_through_a_double(write):
    digits = "0.1234567890123456789012345678901234567891"
    table = table_of(write("t", f"a omega\n{digits} {digits}"))
    (claim,) = table.claims(*table)
    assert str(claim.value) == str(claim.parameters["a"]) == digits


@pytest.mark.parametrize(
    ("text", "words"),
    [
        ("", "no rows"),
        ("a omega_re omega_im\n# nothing\n", "no rows"),
        (BODY, "line 1: no header"),
        (PLAIN.replace("-0.0808", "(0.0808)"), "line 2: .*spreadsheet's negative"),
        (PLAIN + "0.95 0.7\n", "line 4: 2 cells"),
        (PLAIN.replace("0.5326", "0.53x6"), "line 2: in the column 'omega_re', '0.53x6'"),
        (PLAIN.replace("0.9 ", "O.9 "), "line 3: in the column 'a'"),
        (PLAIN.replace("0.7 ", "O.7 "), "line 2: in the column 'a'"),
        (CSV.replace(".", ","), "line 2: 6 cells"),
        (
            PLAIN.replace(" ", ";").replace("0.9", "0,9"),
            "line 3: decimal commas and decimal points",
        ),
        (PLAIN.replace("0.9 ", "NaN "), "line 3: the parameter a"),
        ("a_re,a_im,b,z,tricomi_u\n,1,2,3,0.5", "line 2: only one part"),
        ("a_im n omega\n0.7 0 0.5", "both"),
        ("a omega a\n0.7 0.5 0.9", "more than one column"),
        ("a n omega\n0.7 1 0.5", "both a column and given"),
        (PLAIN + "a A_re A_im\n0.7 2.9 0.2", "line 4: a second header"),
        (PLAIN + "0.95 0.7\\", "inside a continued line"),
        ("PK\x03\x04\0\0\0\x08\0binary", "not a text file"),
    ],
)
def test_ambiguous_or_broken(write, text, words):
    with pytest.raises(InputError, match=words):
        read(write("t", text))
