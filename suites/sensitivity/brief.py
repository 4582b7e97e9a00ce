"""A pytest plugin for faulty copies: a suite ends at its first failure, a test at a deadline."""

import signal

import pytest

#: A fault can send the precision up to its cap. That is slow, and a slow test is not a catch.
SECONDS = 12
LATE, ENDED = "deadline passed", "its suite has ended"
ended = set()


def pytest_addoption(parser):
    parser.addoption("--first", action="store_true", help="end the run at the first catch")


def _late(*_):
    pytest.fail(LATE)


@pytest.hookimpl(tryfirst=True)
def pytest_runtest_setup(item):
    if item.path in ended:
        pytest.skip(ENDED)


@pytest.hookimpl(wrapper=True)
def pytest_runtest_makereport(item):
    report = yield
    if report.failed:
        ended.add(item.path)
        if item.config.getoption("first") and LATE not in report.longreprtext:
            item.session.shouldfail = "caught"
    return report


@pytest.hookimpl(wrapper=True)
def pytest_runtest_call():
    signal.signal(signal.SIGALRM, _late)
    signal.alarm(SECONDS)
    try:
        return (yield)
    finally:
        signal.alarm(0)
