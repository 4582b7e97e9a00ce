"""Parameters outside the columns: in titles, in the names of datasets, and packed in cells."""

import re
import shlex
from pathlib import Path

import numpy
import pytest

pytestmark = pytest.mark.usefixtures("in_process", "no_pages")
FIELD = "s=-2 m=0 a=0"
HEAD = "n omega_re omega_im\n"
L3 = "0 0.59944329 -0.09270305\n1 0.58264380 -0.28129811\n"
L4 = "0 0.80917838 -0.09416396\n1 0.79663153 -0.28433435\n"


def markdown(rows):
    lines = ["| " + " | ".join(line.split()) + " |" for line in (HEAD + rows).splitlines()]
    return "\n".join([lines[0], "|---|---|---|", *lines[1:]]) + "\n"


def latex(title, rows):
    lines = [" & ".join(line.split()) + r" \\" for line in rows.splitlines()]
    return "\n".join([rf"\multicolumn{{3}}{{c}}{{{title}}} \\", *lines]) + "\n"


BLOCKS = {
    "comments": (f"{HEAD}# l = 3\n{L3}\n\n# l = 4\n{L4}", ""),
    "plain titles": (f"{HEAD}l = 3\n{L3}l = 4\n{L4}", ""),
    "a header for each": (f"Modes with l=3\n{HEAD}{L3}\nModes with l=4\n{HEAD}{L4}", ""),
    "Markdown": (f"# At a = 0\n\n### l = 3\n\n{markdown(L3)}\n**ℓ = 4**\n\n{markdown(L4)}", ""),
    "tuples": (f"{HEAD}(l, m) = (3, 0)\n{L3}(l, m) = (4, 0)\n{L4}", ""),
    "LaTeX": ("n & omega_re & omega_im \\\\\n" + latex(r"$\ell=3$", L3) + latex("$l=4$", L4), ""),
    "only the later title": (f"{HEAD}{L3}# l = 3, again\n{L3}", "l=3"),
    "a pattern": (f"{HEAD}Multipole 3\n{L3}Multipole 4\n{L4}", "--title 'Multipole {l}'"),
    "a pattern in comments": (f"{HEAD}# mode 30\n{L3}# mode 40\n{L4}", "--title '{l}{m}'"),
    "titles that set nothing": (f"{HEAD}{L3}Run 2, l = 9\n{L3}", "l=3 --title '*'"),
}


def audit(cli, text, words):
    Path("t").write_text(text, encoding="utf-8")
    return cli("audit t", *shlex.split(words))


@pytest.mark.parametrize(("text", "words"), BLOCKS.values(), ids=BLOCKS)
def test_titles_label_their_blocks(cli, text, words):
    done = audit(cli, text, f"{FIELD} {words}")
    assert "PASS: 4 cases (4 pass)" in done.out, done.out + done.err
    spoilt = audit(cli, text.replace("0.58264380", "0.58264390", 1), f"{FIELD} {words}")
    assert "FAIL: 1 of 4" in spoilt.out
    (again,) = re.findall(r"(?m)^  kerrsp (audit .* --line \d+)$", spoilt.out)
    assert "FAIL: 1 of 1" in cli("", *shlex.split(again)).out


@pytest.mark.parametrize(
    ("text", "words", "why"),
    [
        (BLOCKS["comments"][0], "l=3", "sets l = 4 here"),
        (BLOCKS["a pattern in comments"][0], "l=3", "both start with"),
        (f"{HEAD}{L3}Octupole\n{L4}", "l=3", "both start with"),
        (f"{HEAD}{L3}{HEAD}{L4}", "l=3", "both start with"),
        (BLOCKS["comments"][0], "--title 'Mode {l}'", "no title fits"),
        (f"{HEAD}{L3}# l = 4\n{L4}", "", "needs l"),
    ],
)
def test_blocks_are_never_joined_in_silence(cli, text, words, why):
    done = audit(cli, text, f"{FIELD} {words}")
    assert done.status == 2 and why in done.err and "kerrsp.check" in done.err, done.out + done.err


@pytest.mark.parametrize("line", ["solver failed at n=2", "None None None", "no root for mode2"])
def test_text_that_may_stand_for_a_row_is_no_pass(cli, line):
    done = audit(cli, f"{HEAD}{L3}{line}\n", f"{FIELD} l=3")
    assert "INCOMPLETE" in done.out and "line 4" in done.out, done.out + done.err
    assert audit(cli, f"{HEAD}{L3}# {line}\nDone.\n", f"{FIELD} l=3").status == 0


@pytest.mark.parametrize(
    ("cells", "columns"),
    [
        (("300", "400"), "{l}{m}{n}=mode"),
        (("300", "400"), "{l}{m}{n},omega_re,omega_im"),
        (('"(3, 0, 0)"', '"(4,0,0)"'), "({l},{m},{n})=mode"),
        (("l3_n0", "l4_n0"), "l{l}_n{n}=1"),
        (("L=3 N=0", "L=4 N=0"), "L={l} N={n}=mode"),
        (("axial l=3 n=0", "polar l=4 n=0"), ""),
    ],
)
def test_labels_packed_in_a_cell(cli, cells, columns):
    values = "0.59944329,-0.09270305", "0.80917838,-0.09416396"
    rows = [f"{cell},{value}\n" for cell, value in zip(cells, values, strict=True)]
    done = audit(cli, "mode,omega_re,omega_im\n" + "".join(rows), f"{FIELD} '--columns={columns}'")
    assert "PASS: 2 cases" in done.out, done.out + done.err
    pin = shlex.split(re.search(r"To pin this reading: (.*)", done.out)[1])
    assert "PASS: 2 cases" in cli(f"audit t {FIELD}", *pin).out
    assert "PASS: 1 case" in cli(f"audit t {FIELD} --where l=4", *pin).out


def test_a_cell_that_does_not_fit_its_pattern_is_refused(cli):
    done = audit(cli, "mode,omega_re\n220,0.37\n1000,2.02\n", "s=0 a=0 --columns {l}{m}{n}=mode")
    assert done.status == 2 and "line 3: the cell '1000' does not fit" in done.err


def rows_of(text):
    return numpy.array([line.split() for line in text.splitlines()], float)


def save_hdf5(tables):
    with pytest.importorskip("h5py").File("t", "w") as file:
        for l, rows in tables.items():
            file[f"l0{l}/{{{l},0}}"] = rows
    return "l{l}/{{l},{m}}"


def save_npz(tables):
    with open("t", "wb") as stream:
        numpy.savez(stream, **{f"qnm_{l}0": rows for l, rows in tables.items()})
    return "*_{l}{m}"


def save_xlsx(tables):
    book = pytest.importorskip("openpyxl").Workbook()
    for l, rows in tables.items():
        page = book.create_sheet(f"l={l} m=0")
        for row in rows.tolist():
            page.append(row)
    book.save("t")
    return "l={l} m={m}"


@pytest.mark.parametrize("save", [save_hdf5, save_npz, save_xlsx])
def test_labels_in_the_names_of_datasets(cli, save):
    pattern = save({3: rows_of(L3), 4: rows_of(L4.replace("0.79663153", "0.79663163"))})
    command = "audit t s=-2 a=0 --columns n,omega_re,omega_im --dataset"
    done = cli(command, pattern)
    assert "2 tables" in done.out and "FAIL: 1 of 4" in done.out, done.out + done.err
    (again,) = re.findall(r"(?m)^  kerrsp (audit .* --line \d+)$", done.out)
    assert "FAIL: 1 of 1" in cli("", *shlex.split(again)).out
    assert "fits none of" in cli(command, "x{l}").err
