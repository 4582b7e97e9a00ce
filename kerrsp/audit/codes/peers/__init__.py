"""Adapters for packages on PyPI. Each is an ordinary adapter, named after its package."""

#: The versions of each package on which its adapter was checked.
CHECKED = {
    "qnm": ("0.4.4",),
    "spheroidal": ("0.1.1",),
    "pybhpt": ("0.9.11", "1.0.0", "1.1.1"),
    "kerrgeopy": ("0.9.3",),
    "pykerr": ("0.2.0",),
    "lalsuite": ("8.0.2",),
    "phenomxpy": ("2.0.3",),
    "superrad": ("0.3.0",),
    "mpmath": ("1.4.1",),
    "scipy": ("1.17.1", "1.18.1"),
}
NAMES = tuple(CHECKED)
#: The module that a package installs, where its name differs from the package's.
MODULES = {"lalsuite": "lal"}
