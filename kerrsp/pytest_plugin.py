"""The pytest plugin: a test for each audit case. It loads nothing unless an adapter is named."""

import re

import pytest

#: The node id of an audit or of one of its cases, from any folder.
NODE = re.compile(r"(?:\.\.?/)*kerrsp::(?P<adapter>.+?)(?:::(?P<case>\w+(?:\[.*\])?))?")
_LISTS = {
    "adapter": "audit this adapter with kerrsp: a file, module:object or built-in name; repeatable",
    "baseline": "fail only on lost digits or new failures against this baseline; one per adapter",
}
_OPTIONS = {
    "require": "right digits that each case needs",
    "known": "TOML file of known failures",
    "slack": "digits that a case may lose against the baseline",
    "timeout": "seconds allowed for each case",
}


def pytest_addoption(parser: pytest.Parser) -> None:
    """Register each setting as an option, --kerrsp-NAME, and as an ini key, kerrsp_NAME."""
    group = parser.getgroup("kerrsp")
    for name, text in (_LISTS | _OPTIONS).items():
        action = "append" if name in _LISTS else "store"
        group.addoption(f"--kerrsp-{name}", action=action, help=text)
    for name, text in _LISTS.items():
        parser.addini(f"kerrsp_{name}", text, "linelist")
    for name, text in _OPTIONS.items():
        parser.addini(f"kerrsp_{name}", text)


def pytest_configure(config: pytest.Config) -> None:
    """Load the audit plugin only if an option, an ini key or a node id names an adapter."""
    named = [found for word in config.args if (found := NODE.fullmatch(word))]
    if named or config.getoption("kerrsp_adapter") or config.getini("kerrsp_adapter"):
        from .audit.testing import Plugin

        config.args[:] = [word for word in config.args if not NODE.fullmatch(word)]
        config.pluginmanager.register(Plugin(config, [(x["adapter"], x["case"]) for x in named]))
