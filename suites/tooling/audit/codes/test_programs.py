"""Codes in other languages, grids, sweeps of a truncation, and selection in pytest."""

import contextlib
import csv
import os
import shlex
import shutil
import signal
import subprocess
import sys
import time
from pathlib import Path

import pytest

import kerrsp
from kerrsp.audit.codes import locating

#: HeunC by its power series, for real arguments. It crashes at z = 0.25 and hangs at z = 0.125.
SOURCE = r"""
#include <stdio.h>
#include <stdlib.h>
#include <unistd.h>
int main(void) {
    char name[64];
    double q, a, g, d, e, z, i[6];
    int digits, terms;
    printf("NAME series in C\nQUANTITIES heunc\nDIGITS 12\nTRUNCATION terms\nready\n");
    fflush(stdout);
    while (scanf("%63s %lf %lf %lf %lf %lf %lf %lf %lf %lf %lf %lf %lf %d %d", name, &q, i, &a,
                 i + 1, &g, i + 2, &d, i + 3, &e, i + 4, &z, i + 5, &digits, &terms) == 15) {
        double old = 0, now = 1, sum = 1;
        if (z == 0.25) abort();
        if (z == 0.125) {
            FILE *f = fopen("pid", "w"); fprintf(f, "%d", getpid()); fclose(f); pause();
        }
        for (int n = 0; n < (terms ? terms : 200); n++) {
            double next = ((n * (n - 1 + g + d - e) - q) * now + (a + e * (n - 1)) * z * old) * z;
            old = now; now = next / ((n + 1) * (n + g)); sum += now;
        }
        if (z > 0.9) puts("unsupported too far out"); else printf("%.17g\n", sum);
        fflush(stdout);
    }
}
"""
HEUN = "q=1 alpha=1 gamma=2 delta=3 epsilon=-1"
RUN = "--out out --workers 1"
ADAPTER = """
    import scipy.special

    def tricomi_u(a, b, z):
        if a.imag or b.imag or z.imag or not 0 < z.real < 5 or abs(a) + abs(b) > 6:
            raise NotImplementedError
        return scipy.special.hyperu(a.real, b.real, z.real)
    """


@pytest.fixture
def program(tmp_path):
    compiler = shutil.which("cc") or pytest.skip("there is no C compiler")
    (tmp_path / "series.c").write_text(SOURCE)
    subprocess.run([compiler, "series.c", "-o", "series"], cwd=tmp_path, check=True)
    return "./series"


def is_running(pid):
    with contextlib.suppress(OSError):
        return Path(f"/proc/{pid}/stat").read_text().split()[2] != "Z"
    return False


def wait_for(condition):
    for _ in range(600):
        if condition():
            return True
        time.sleep(0.05)
    return False


def test_a_compiled_program_is_an_adapter(cli, program):
    result = cli(f"audit {program} {HEUN} z=0.5,0.25,0.3,0.125,-0.4,0.95 --timeout 3 {RUN}")
    found = [case["verdict"] for case in result.cases]
    assert found == ["pass", "crashed", "pass", "timed out", "pass", "unsupported"]
    assert "series in C" in result.report["title"]


@pytest.mark.skipif(sys.platform != "linux", reason="it reads /proc")
def test_children_end_when_the_audit_is_killed(program, tmp_path):
    command = [sys.executable, "-m", "kerrsp", "audit", program, *HEUN.split(), "z=0.125"]
    audit, note = subprocess.Popen(command, cwd=tmp_path), tmp_path / "pid"
    assert wait_for(lambda: note.exists() and note.read_text())
    os.kill(audit.pid, signal.SIGKILL)
    audit.wait()
    assert wait_for(lambda: not is_running(note.read_text()))


def test_converge_sweeps_an_adapters_truncation(cli, program):
    result = cli(
        f"converge heunc {HEUN} z=0.5 --adapter {program} --truncation 8..64:x2 --target 12 {RUN}"
    )
    digits = [point["digits"] for point in result.cases[0]["points"]]
    assert result.status == 0 and digits == sorted(digits) and digits[0] < 4 < 14 < digits[-1]


def test_an_audit_takes_grids(cli, write):
    write("mine.py", ADAPTER)
    result = cli(f"audit mine.py a=1,2 b=1.5 z=1..3 {RUN}")
    assert [case["verdict"] for case in result.cases] == ["pass"] * 6


def test_a_baseline_allows_for_rounding_noise(cli, write):
    def adapter(error):
        write("mine.py", f"DIGITS = 12\ndef tricomi_u(a, b, z):\n    return (1 + {error}) / z\n")

    command = "audit mine.py a=1 b=2 z=3 --workers 1"
    adapter("6e-15")
    assert cli(f"{command} --save-baseline b.jsonl").status == 0
    adapter("3.2e-14")
    assert cli(f"{command} --baseline b.jsonl").status == 0
    assert cli(f"{command} --baseline b.jsonl --slack 0.5").status == 1
    adapter("6.55e-13")
    assert cli(f"{command} --baseline b.jsonl").status == 1


def test_cases_filled_in_as_fortran_prints_pass(cli, tmp_path):
    cli("cases --quantity spheroidal_eigenvalue --out c.csv")
    rows = list(csv.DictReader((tmp_path / "c.csv").open()))
    for row in rows:
        c = complex(float(row["c_re"]), float(row["c_im"]))
        value = complex(kerrsp.spheroidal_eigenvalue(row["s"], row["l"], row["m"], c)) * (1 + 3e-14)
        row.update(
            value_re=f"{value.real:25.16E}".replace("E", "D"), value_im=f"{value.imag:25.16E}"
        )
    with (tmp_path / "c.csv").open("w") as stream:
        writer = csv.DictWriter(stream, rows[0])
        writer.writeheader()
        writer.writerows(rows)
    assert cli("audit c.csv --workers 1").status == 0


@pytest.mark.thorough
def test_the_plugin_respects_selection(write, tmp_path):
    def run(*words):
        command = [sys.executable, "-m", "pytest", "-v", "-p", "no:cacheprovider", *words]
        return subprocess.run(command, cwd=tmp_path, text=True, capture_output=True).stdout

    write("one.py", ADAPTER)
    write("two.py", ADAPTER)
    write("test_x.py", "def test_a():\n    assert 1 + 1 == 2\n")
    write("pytest.ini", "[pytest]\nkerrsp_adapter =\n    one.py\n    two.py\n")
    assert "collected 1 item\n" in run("test_x.py::test_a")
    ids = [
        line for line in run("--collect-only", "-qq").splitlines() if line.startswith("kerrsp::")
    ]
    assert len({name.split("::")[1] for name in ids}) == 2 and len(set(ids)) == len(ids)
    again = run(ids[-1])
    assert ids[-1] in again and ("1 passed in" in again or "1 skipped in" in again)


#: Leaver's fraction for s = -2 and a = 0, and Newton's method from the eikonal estimate.
FORTRAN = """
program leaver
  implicit none
  character(40) :: name
  integer :: s, l, m, n, digits, depth, k, status
  real(8) :: a
  complex(8) :: w
  print '(a)', 'NAME Leaver in Fortran', 'QUANTITIES omega', 'DIGITS 12', 'ready'
  do
    flush(6)
    read (*, *, iostat=status) name, s, l, m, n, a, digits, depth
    if (status /= 0) exit
    if (a /= 0 .or. n /= 0) then
      print '(a)', 'unsupported only the fundamental of Schwarzschild'
      cycle
    end if
    w = cmplx(sqrt(l * (l + 1d0) - 2), -0.5d0, 8) / sqrt(27d0)
    do k = 1, 40
      w = w - 1d-7 * f(w) / (f(w + 1d-7) - f(w))
    end do
    print *, w
  end do
contains
  complex(8) function f(x)
    complex(8) :: x, r
    integer :: j
    r = (0, -2) * x
    f = 1
    do j = merge(depth, 3000, depth > 0), 0, -1
      f = -(2d0 * j * j + (8 * r + 2) * j + 8 * r * r + 4 * r + l * (l + 1) - 3) &
          - (j + 1) * (j + 2 * r + 1) * ((j + 1 + 2 * r)**2 - 4) / f
    end do
  end function
end program
"""


def test_a_fortran_program_is_audited_for_omega(cli, write, tmp_path):
    compiler = shutil.which("gfortran") or pytest.skip("there is no Fortran compiler")
    subprocess.run(
        [compiler, write("leaver.f90", FORTRAN), "-o", "leaver"], cwd=tmp_path, check=True
    )
    done = cli(f"audit ./leaver s=-2 l=2,3 m=2 n=0 a=0,0.7 {RUN}")
    assert [case["verdict"] for case in done.cases] == ["pass", "unsupported"] * 2


def test_a_form_that_the_function_lacks_is_unsupported(cli, write):
    write("mine.py", "def moment(s, m, a, omega, p): return 1")
    done = cli(f"audit mine.py s=-2 l=2 m=2 n=0 a=0.7 p=1 {RUN}")
    assert (done.cases[0]["verdict"], done.cases[0]["message"]) == (
        "unsupported",
        "the adapter takes no l",
    )


def test_a_program_gets_further_orbits_only_if_it_covers_them(cli, write):
    script = "#!/bin/sh\necho QUANTITIES {}; echo ready; while read x; do echo 1; done"
    write("code", script.format("flux_infinity carter_flux_infinity")).chmod(0o755)
    done = cli(f"audit ./code {RUN}")
    assert not [x for x in done.cases if " x=" in x["id"] or " s=" in x["id"]]
    assert done.cases[-1]["verdict"] == "ignored" and "add generic-orbits to COVERS" in done.out
    write("code", script.format("flux_infinity seperation"))
    assert "did you mean separation?" in cli("audit ./code").err


def test_one_warning_costs_one_case(cli):
    shutil.copy(Path(__file__).parents[2] / "inputs" / "stray_line.sh", ".")
    done = cli("audit ./stray_line.sh a=0.5 b=1.5 z=2..9 --workers 1")
    assert "1 of 8 cases (7 pass, 1 crashed)" in done.out and "slow convergence" in done.out


def test_a_command_keeps_its_backslashes_on_windows(monkeypatch):
    monkeypatch.setattr(locating.os, "sep", "\\")
    words = [r"C:\Program Files\julia.exe", r"..\code\main.jl"]
    assert locating.command_of(f'exec:"{words[0]}" {words[1]}') == words
    assert locating.command_of("exec:" + shlex.join(words)) == words
