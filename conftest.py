"""Plain `pytest` runs the suites with the same harness as `kerrsp validate`."""

pytest_plugins = ["kerrsp.validation.harness", "pytester"]
