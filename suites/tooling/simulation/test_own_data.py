"""A code's own initial data, as a function in a file."""

import numpy as np
import pytest

import kerrsp

#: A function of r that the polynomial [0, 1] also gives, in the minimal gauge.
DATA = "def inverse(r):\n    return {} / r\n"
WORDS = "s=-2 m=2 a=0 j=2 slicing=minimal"
ADAPTER = """
import kerrsp

def ringdown_waveform(s, m, a, j, f, g, slicing, time, l, truncation=8):
    value = kerrsp.ringdown_waveform(
        s=s, m=m, a=a, j=j, f=[0, f(1.0)], slicing=slicing, time=time, digits=9
    )
    return complex(value) + 10.0**-truncation
"""


def signal(times):
    given = {"s": -2, "m": 2, "a": 0, "j": 2, "slicing": "minimal"}
    return kerrsp.ringdown_waveform(**given, f=[0, 1], time=times).to_numpy().real


def table(write, times, scale=1):
    rows = [f"{t * scale},{x:.8f}" for t, x in zip(times, signal(times), strict=True)]
    write("psi.csv", "\n".join(["time,psi", *rows]))


def test_ringdown(cli, write):
    write("data.py", DATA.format(1))
    by_function = cli(f"ringdown {WORDS} f=data.py:inverse n=0")
    assert by_function.out == cli(f"ringdown {WORDS} f=[0,1] n=0 --digits 6").out != ""
    assert "has no function pulse" in cli(f"ringdown {WORDS} f=data.py:pulse").err


def test_an_audit_of_a_table_sees_the_file_change(cli, write, in_process):
    table(write, [5, 10, 20])
    for factor, status in (1, 0), (2, 1):
        write("data.py", DATA.format(factor))
        assert cli(f"audit psi.csv {WORDS} f=data.py:inverse --require 5").status == status


def test_a_table_cannot_run_a_file(cli, write, in_process):
    write("data.py", "open('ran', 'w')\n" + DATA.format(1))
    ran = write("psi.csv", "time,f,psi\n5,data.py:inverse,0.1\n").with_name("ran")
    done = cli(f"audit psi.csv {WORDS}")
    assert done.status and "to let it run" in done.out + done.err and not ran.exists()


def test_an_adapter_gets_the_function(cli, write, in_process, no_pages):
    write("data.py", DATA.format(1))
    write("evolve.py", ADAPTER)
    words = f"{WORDS} f=data.py:inverse time=10"
    assert cli(f"audit evolve.py {words} --require 5").status == 0
    done = cli(f"converge ringdown_waveform {words} --adapter evolve.py --truncation 3..5 --out o")
    assert done.status == 0 and len(done.cases[0]["points"]) == 3
    write("data.py", DATA.format(2))
    again = cli(f"converge ringdown_waveform {words} --adapter evolve.py --truncation 3..5 --out o")
    assert "resuming" not in again.err


def test_a_time_in_units_of_2m_is_diagnosed(cli, write, in_process):
    table(write, [4, 8, 12, 16, 20], scale=0.5)
    done = cli(f"audit psi.csv {WORDS} f=[0,1] --require 5")
    assert done.status == 1 and "--convention 2M-time" in done.out


@pytest.mark.parametrize("count", [24, 36, 400])
@pytest.mark.parametrize("kind", [np.array, list])
def test_samples_are_no_polynomial(count, kind):
    samples = np.exp(-((np.linspace(-3, 3, count)) ** 2))
    with pytest.raises(kerrsp.InputError, match="Snapshot"):
        kerrsp.Ringdown(s=-2, m=2, a=0, j=2, f=kind(samples))
    assert kerrsp.Ringdown(s=-2, m=2, a=0, j=2, f=kind(0.5 ** np.arange(24)))
