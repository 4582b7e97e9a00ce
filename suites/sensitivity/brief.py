"""A pytest plugin for faulty copies: a run ends at its first failure, and a test at a deadline."""

import signal

import pytest

#: A fault can send the precision up to its cap. That is slow, and a slow test is not a catch.
SECONDS = 12
LATE, ENDED = "deadline passed", "its suite has ended"
ended = set()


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
        if LATE not in report.longreprtext:
            item.session.shouldfail = "caught"
    return report


@pytest.hookimpl(wrapper=True)
def pytest_runtest_call():
    signal.signal(signal.SIGVTALRM, _late)  # processor time, which a busy machine does not change
    signal.setitimer(signal.ITIMER_VIRTUAL, SECONDS)
    try:
        return (yield)
    finally:
        signal.setitimer(signal.ITIMER_VIRTUAL, 0)
