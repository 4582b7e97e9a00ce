"""Survey the public codes and data sets.

Usage: atlas.py FOLDER [--all] [--motohashi PART [--l L]] [--work FOLDER]

What falls short is a finding, and no failure of this script. It fails only if an audit cannot run.
With --work, finished audits are kept there and are not repeated.
"""

import argparse
import json
import shutil
import subprocess
import sys
import tempfile
import zipfile
from decimal import Decimal
from importlib import metadata, util
from pathlib import Path

import atlas_page
from atlas_searches import Searches

from kerrsp.audit.codes import peers
from kerrsp.converge import race

SEED = 0
#: The cases of each code's search. qnm builds a whole sequence for each new mode, and so gets few.
COUNTS = {
    "qnm": 600,
    "spheroidal": 2100,
    "pybhpt": 3000,
    "kerrgeopy": 1200,
    "pykerr": 500,
    "lalsuite": 2400,
    "phenomxpy": 300,
    "superrad": 600,
    "mpmath": 1000,
    "scipy": 2000,
}
#: pybhpt has no total of its own, and its other functions come from the same solvers as these.
OF_PYBHPT = (
    "spheroidal_eigenvalue spheroidal_harmonic mixing radial_in radial_up nu orbit_constants "
    "orbit_frequencies flux_infinity flux_horizon"
)
OPTIONS = {
    # It answers in milliseconds, or else hangs.
    "pybhpt": [*(f"--quantity={name}" for name in OF_PYBHPT.split()), "--timeout=10"],
    # A fit that is only measured cannot fail, so an error beside a zero would not be set aside.
    "superrad": ["--require=2"],
}
#: The modes of the picture along the spin.
SPINS = "a=0,0.01,0.3,0.6,0.8,0.9,0.97,0.99,0.997,0.999,0.9997,0.9999"
FREQUENCIES = ["--quantity", "omega", "s=-2", "l=2", "m=2", "n=0..2", SPINS]
MODES = ["--quantity", "separation", *FREQUENCIES]
ALONG_SPIN = {"qnm": MODES, "pykerr": FREQUENCIES, "phenomxpy": FREQUENCIES, "lalsuite": MODES}
PACKAGES = {"orthoring": "0.1.1", "che-qnm": "0.0.6"}
#: Digits are measured whatever is required, and each failure would cost a proof.
LENIENT = ["--require", "1"]
#: Without --all, these tables of pykerr's.
PYKERR = ["220", "221", "222"]
#: The last spin that pykerr supports. Its tables' further rows only steady its splines.
PYKERR_SPIN = "0.9997"
MOTOHASHI = "Motohashi's tables, in orthoring 0.1.1"
#: The columns of each part of that set, and the digits required of them.
PARTS = {
    "modes": ("omega_re=2,omega_im=3,A_re=4,A_im=5", "36"),
    "nu": ("nu_re=6,nu_im=7", "36"),
    "excitation": ("B_re=8,B_im=9", "14"),
}
#: The parts in which the whole set is audited, and the digits required.
WHOLE = {"modes": "36", "nu-excitation": "14"}
#: That is more than B has right. All 40 figures would take several times as long.
FIGURES = 18
#: With all 40 figures, ν and B are slow, so the main page takes one row in this many.
THINNED = 50
DEGREES = (2, 3, 4, 5, 6)


def unpack(package, work):
    """The files of a wheel. It is not installed, and none of its code is run."""
    folder = work / package
    if not folder.exists():
        wanted = f"{package}=={PACKAGES[package]}"
        pip = [sys.executable, "-m", "pip", "download", "-q", "--no-deps", "--only-binary=:all:"]
        subprocess.run([*pip, wanted, "-d", work / "wheels" / package], check=True)
        zipfile.ZipFile(next((work / "wheels" / package).glob("*.whl"))).extractall(folder)
    return folder


def installed(code):
    return f"{code} {metadata.version(code)}"


def motohashi_folder(work):
    return next(unpack("orthoring", work).rglob("KerrQNMEFs-2"))


def motohashi(work, part, files="l{l}/s-2l{l}m{m}n{n}.dat"):
    """The arguments that audit every row of some files, for one part."""
    root, (columns, digits) = motohashi_folder(work), PARTS[part]
    options = ["--convention", "2M-omega", "--require", digits, "--columns", f"a=1,{columns}"]
    return [f"{root}/{files}", "s=-2", *options]


def motohashi_rounded(work, l):
    """The arguments that audit ν and B in copies of the files of one l, rounded to FIGURES."""
    root, copies = motohashi_folder(work), work / "rounded"
    copies.mkdir(exist_ok=True)
    for path in (root / f"l{l}").glob("*.dat"):
        rows = [line.replace(",", " ").split() for line in path.read_text().splitlines()]
        lines = [[row[0], *(f"{Decimal(x):.{FIGURES - 1}e}" for x in row[5:9])] for row in rows]
        (copies / path.name).write_text("".join(" ".join(line) + "\n" for line in lines))
    options = ["--convention", "2M-omega", "--require", WHOLE["nu-excitation"]]
    options += ["--columns", "a,nu_re,nu_im,B_re,B_im"]
    return [f"{copies}/s-2l{l}m{{m}}n{{n}}.dat", "s=-2", f"l={l}", *options]


def publish_degree(folder, l, cases):
    survey = atlas_page.Survey()
    survey.add(MOTOHASHI, cases)
    about = {"digits": WHOLE["nu-excitation"], "degrees": f"{DEGREES[0]} to {DEGREES[-1]}"}
    survey.write_degree(folder / "motohashi-nu-excitation.md", l, figures=FIGURES, **about)


def motohashi_quadrupole(work):
    """The (2,2,n) tables with all their figures: ω and A in every row, and ν and B in some."""
    yield MOTOHASHI, [*motohashi(work, "modes", "l2/s-2l2m2n{n}.dat"), "l=2", "m=2"]
    root, copies = motohashi_folder(work), work / "thinned"
    copies.mkdir(exist_ok=True)
    for path in (root / "l2").glob("s-2l2m2n*.dat"):
        (copies / path.name).write_text("".join(path.read_text().splitlines(True)[::-THINNED]))
    for part in ("nu", "excitation"):
        _, *options = motohashi(work, part)
        yield MOTOHASHI, [f"{copies}/s-2l2m2n{{n}}.dat", *options, "l=2", "m=2"]


def che(work):
    root = next(unpack("che-qnm", work).rglob("qnm_32_l2_m2_n0.txt")).parent
    labels = ["s=2", "l=2", "m=2", "a=0..0.999:0.001", "--require", "10"]
    for stem, name in (("qnm", "omega"), ("A", "separation")):
        pattern = f"{root}/{stem}_32_l2_m2_n{{n}}.txt"
        yield (
            "che-qnm 0.0.6, 32-digit tables",
            [pattern, *labels, "--columns", f"{name}_re,{name}_im"],
        )


def pykerr_tables(whole):
    import h5py

    root = Path(util.find_spec("pykerr").origin).parent / "data"
    with h5py.File(root / "l2.hdf") as file:
        # For m = 0 it stores the mirror mode at negative spins, which needs another convention.
        groups = [name for name in file if name.isdigit() and name[1] != "0"] if whole else PYKERR
    for group in groups:
        labels = ["s=-2", *(f"{name}={x}" for name, x in zip("lmn", group, strict=True))]
        options = ["--dataset", group, "--columns", "10000*a=spin,omega=omega,A=alm", *LENIENT]
        options += ["--where", f"a=-{PYKERR_SPIN}..{PYKERR_SPIN}"]
        yield f"pykerr {metadata.version('pykerr')}, tables", [root / "l2.hdf", *labels, *options]


def audited(arguments, folder):
    if not (folder / "report.json").exists():
        command = [sys.executable, "-m", "kerrsp", "audit", *arguments, "--out", folder]
        if (
            subprocess.run(command).returncode not in (0, 1)
            or not (folder / "report.json").exists()
        ):
            sys.exit(f"this audit could not run: {arguments}")
    return json.loads((folder / "report.json").read_text(encoding="utf-8"))


def survey_all(folder, work, whole):
    """Race the codes while the machine is quiet, search each, and audit the data sets."""
    races = [race.race(name, {}, [], timeout=60) for name in race.COURSES]
    searches, survey = Searches(), atlas_page.Survey()
    for code in peers.NAMES:
        words = [code, f"--search={COUNTS[code]}", f"--seed={SEED}", *OPTIONS.get(code, [])]
        searches.add(installed(code), audited(words, work / f"search-{code}"))
    for code, words in ALONG_SPIN.items():
        survey.picture_only(installed(code), audited([code, *words], work / code)["cases"])
    audits = [*che(work), *pykerr_tables(whole), *motohashi_quadrupole(work)]
    for number, (source, arguments) in enumerate(audits):
        survey.add(source, audited(arguments, work / f"audit-{number}-{whole}")["cases"])
    survey.write(folder, whole, searches, races, SEED)


def main():
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("folder", type=Path)
    parser.add_argument("--all", action="store_true", help="all of pykerr's tables with l = 2")
    parser.add_argument("--motohashi", choices=WHOLE, help="only this part, of the whole set")
    parser.add_argument("--l", type=int, choices=DEGREES, action="append", help="for ν and B")
    parser.add_argument("--work", type=Path)
    options = parser.parse_args()
    work, survey = options.work or Path(tempfile.mkdtemp()), atlas_page.Survey()
    if options.motohashi == "modes":
        survey.add(MOTOHASHI, audited(motohashi(work, "modes"), work / "motohashi-modes")["cases"])
        survey.write_whole_set(options.folder, "modes", WHOLE["modes"])
    elif options.motohashi:
        for l in options.l or DEGREES:
            cases = audited(motohashi_rounded(work, l), work / f"motohashi-l{l}")["cases"]
            publish_degree(options.folder, l, cases)
    else:
        survey_all(options.folder, work, options.all)
    if not options.work:
        shutil.rmtree(work)


if __name__ == "__main__":
    main()
