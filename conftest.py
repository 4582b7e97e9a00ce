"""Plain `pytest` runs the suites with the same harness as `kerrsp validate`."""

from collections import Counter

import pytest

pytest_plugins = ["kerrsp.validation.harness", "pytester"]
COLLECTED = Counter()


def pytest_itemcollected(item):
    """Mark as thorough the later cases of a sampled test."""
    if sampled := item.get_closest_marker("sampled"):
        COLLECTED[item.function] += 1
        if COLLECTED[item.function] > sampled.args[0]:
            item.add_marker(pytest.mark.thorough)
