"""Plain `pytest` runs the suites with the same harness as `kerrsp validate`."""

pytest_plugins = ["kerrsp.validation.harness", "pytester"]


def pytest_configure(config):
    config.addinivalue_line("markers", "thorough: plain tox leaves it to tox -e tests")
