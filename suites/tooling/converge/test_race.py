"""A race puts a user's code beside kerrsp, and says what it could not run."""

import re

import pytest

from kerrsp.converge import race

#: U(1, 2, z) = 1/z, with an error of 10^-truncation.
CODE = """
NAME, VERSION, TRUNCATION = "mine", "1", "terms"

def tricomi_u(a, b, z, truncation):
    if z > {most}:
        raise NotImplementedError("too far")
    return (1 + 10.0**-truncation) / z
"""
WORDS = "race tricomi_u a=1 b=2 z=1..9 --adapter mine.py"


@pytest.fixture(autouse=True)
def one_precision(monkeypatch):
    monkeypatch.setattr(race, "PRECISIONS", (20,))


def test_each_setting_gets_its_digits_and_declined_cases_are_counted(cli, write):
    code = write("mine.py", CODE.format(most=7))
    done = cli(f"{WORDS} --truncation 3,7 --plot race.svg")
    assert done.status == 0
    assert re.findall(r"mine 1 +terms (\d) +(\S+) +(\S+)", done.out) == [
        ("3", "3.0", "3.0"),
        ("7", "7.0", "7.0"),
    ]
    assert re.search(r"\[enclosed\] +20 digits +2[0-3]\.\d +2[0-3]\.\d", done.out)
    assert re.search(r"terms 3, gave no value in \d+ of 24 cases: unsupported too far", done.out)
    assert "mine 1" in code.with_name("race.svg").read_text()


def test_a_code_that_gives_no_value_fails_the_command(cli, write):
    write("mine.py", CODE.format(most=0))
    done = cli(f"{WORDS} --truncation 3")
    assert done.status == 1 and "in 24 of 24 cases" in done.out


@pytest.mark.parametrize(
    "words, complaint",
    [
        ("race omega --truncation 3", "settings of an --adapter"),
        ("race omega q=1", "q"),
        ("race flux_infinity r=10 p=8", "cannot go with"),
        ("race omega --adapter mine.py", "no function omega"),
        ("race omega --plot race.txt", "--plot"),
    ],
)
def test_refusals(cli, write, words, complaint):
    write("mine.py", CODE.format(most=7))
    done = cli(words)
    assert done.status == 2 and complaint in done.err


@pytest.mark.parametrize("name", race.COURSES)
def test_every_job_names_cases(name):
    region = race._region(name, {})
    assert set(region.ranges) == {word.split("=")[0] for word in race.COURSES[name].ranges.split()}
