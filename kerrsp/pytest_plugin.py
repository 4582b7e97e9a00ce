"""The pytest plugin: a test for each audit case. Unless an adapter is named, it loads nothing."""

from __future__ import annotations

import pytest

_OPTIONS = {
    "adapter": "audit this adapter with kerrsp: a file, module:object or built-in name",
    "require": "right digits that each case needs",
    "known": "TOML file of known failures",
    "baseline": "fail only on lost digits or new failures against this baseline",
    "timeout": "seconds allowed for each case",
}


def pytest_addoption(parser: pytest.Parser) -> None:
    """Each setting is an option, --kerrsp-NAME, and an ini key, kerrsp_NAME."""
    group = parser.getgroup("kerrsp")
    for name, text in _OPTIONS.items():
        group.addoption(f"--kerrsp-{name}", help=text)
        parser.addini(f"kerrsp_{name}", text)


def pytest_configure(config: pytest.Config) -> None:
    """Load the audit only if it is asked for."""
    if config.getoption("kerrsp_adapter") or config.getini("kerrsp_adapter"):
        from .audit.testing import Plugin

        config.pluginmanager.register(Plugin(config))
