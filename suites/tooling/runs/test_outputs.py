"""No command overwrites an input or a user's file, and each overwrites what it wrote before."""

import shutil
from pathlib import Path

import pytest

from kerrsp.audit.codes import process
from kerrsp.runs import outputs, runner

pytestmark = pytest.mark.usefixtures("in_process")
STORED = Path(__file__).parents[1] / "stored"
U = "tricomi_u a=1 b=2 z=3,4"
TABLE = "z,tricomi_u\n3,0.33333333\n4,0.25000000\n"
STUDY = f"converge {U} --precision 16,24 --out o"
AUDIT = "audit t.csv a=1 b=2"
MODES = "modes s=-2 l=2 m=2 a=0 re=0.3..0.4 im=-0.1..-0.05 --no-prove --digits 8"
#: Each command, with the files that it writes.
QUICK = {
    f"{AUDIT} --out o": ["report.json", "junit.xml", "report.html", "summary.md", "cases.csv"],
    f"{AUDIT} --out o --restart": ["run.jsonl", "plots/tricomi_u-against-z.pdf"],
    f"{AUDIT} --save-baseline o/b": ["b"],
    STUDY: ["points.csv", "summary.md", "run.jsonl"],
    f"report {STORED / 'report-1.json'} --out o": ["report.html", "points.csv"],
    f"table {U} --out o/t.csv --restart": ["t.csv", "t.csv.partial"],
    **{f"table {U} --out o/t.{x}": [f"t.{x}"] for x in ("dat", "npz", "jsonl", "tex", "h5")},
    **{f"{MODES} --plot o/m.{x}": [f"m.{x}"] for x in ("png", "pdf", "svg")},
    "golden export weight --out o": ["weight.csv"],
    "golden update separatrix --dir o": ["separatrix.jsonl"],
}
SLOW = {
    "validate --out o": ["summary.md"],
    "ledger --out o/l.md": ["l.md"],
    "figures --pdf --out o": ["figure-7-norms-eigenvalues.png", "figure-6-gram.pdf"],
    "certify s=-2 l=2 m=2 n=0 a=0..0.1 --out o/c.json": ["c.json"],
    "ringdown s=-2 m=2 a=0 j=2 f=1 --plot o/r.png": ["r.png"],
    "cases --out o/c.csv": ["c.csv"],
}
WRITTEN = [(command, name) for command, names in (QUICK | SLOW).items() for name in names]


@pytest.mark.parametrize(("command", "name"), WRITTEN)
def test_a_users_file_is_kept_and_no_work_is_done(cli, write, monkeypatch, command, name):
    monkeypatch.setattr(runner, "_complete", None)
    write("t.csv", TABLE)
    Path("o/plots").mkdir(parents=True)
    mine = write(f"o/{name}", "## My notes on kerrsp\n")
    done = cli(command) if name != "report.json" else cli(command.replace("--out ", "--out="))
    assert done.status == 2 and name in done.err, done.err
    assert mine.read_text() == "## My notes on kerrsp\n"
    assert [x for x in Path("o").rglob("*") if x.is_file()] == [Path("o", name)]


@pytest.mark.parametrize("command", QUICK)
def test_a_command_can_be_repeated(cli, write, command):
    write("t.csv", TABLE)
    for _ in range(2):
        done = cli(command)
        assert done.status == 0, done.err


@pytest.mark.parametrize(
    ("path", "kind"),
    [
        (STORED / "certificate-1.json", "certificate"),
        (STORED / "baseline-1.jsonl", "baseline"),
        (STORED / "table-1.csv", "table"),
        *((x, "picture") for x in STORED.parents[2].glob("reports/figures/*.png")),
        (STORED.parents[2] / "reports" / "ledger.md", "ledger"),
    ],
)
def test_a_stored_file_is_known_as_its_own_kind_only(path, kind):
    assert [x for x in outputs.MARKS if outputs._has_mark(path, x)] == [kind]


def test_an_input_is_kept_even_if_kerrsp_wrote_it(cli, write):
    write("cases.csv", TABLE)
    assert "cases.csv is an input" in cli("audit cases.csv a=1 b=2 --out .").err
    assert cli(STUDY).status == 0
    Path("o/run.jsonl").unlink()
    Path("link.csv").symlink_to("o/points.csv")
    shutil.copy("o/points.csv", "before.csv")
    for name in ("o/points.csv", "link.csv"):
        assert "points.csv is an input" in cli(f"converge {name} --out o").err
    assert Path("o/points.csv").read_text() == Path("before.csv").read_text()


def test_a_summary_that_a_user_added_to_is_kept(cli):
    cli(STUDY)
    with Path("o/summary.md").open("a") as stream:
        stream.write("\nMy conclusion.\n")
    assert "no summary.md that kerrsp wrote" in cli(STUDY).err


def test_a_users_hdf5_file_that_holds_a_table_of_ours_is_kept(cli):
    h5py = pytest.importorskip("h5py")
    command = "table tricomi_u a=1 b=2 z=3 --digits 8 --out"
    assert cli(command, "t.h5").status == 0
    with h5py.File("t.h5") as ours, h5py.File("project.h5", "w") as theirs:
        ours.copy("/", theirs, "reference")
    assert "is not overwritten" in cli(command, "project.h5").err


def test_no_plot_of_an_earlier_study_is_left(cli, write, in_process):
    command = "converge tricomi_u a=1 b=2 z=4 --adapter u.py --truncation 4,8,16 --out s"
    write("u.py", "def tricomi_u(a, b, z, truncation): return 1 / z + 10.0 ** -truncation")
    assert cli(command).status == 0 and Path("s/plots/tricomi_u-against-time.pdf").exists()
    write("u.py", "def tricomi_u(a, b, z, truncation): raise ValueError")
    process.shut_down()
    assert cli(command).status == 1 and not Path("s/plots/tricomi_u-against-time.pdf").exists()
    assert Path("s/report.earlier.json").exists()
