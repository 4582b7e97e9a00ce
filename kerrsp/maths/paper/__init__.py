"""London's paper, arXiv:2312.17678, whose equation numbers these files use.

Read them in this order: operator, moments, heun_polynomials, canonical, angular, spectrum, modes
and critical. They import nothing else of the reference. docs/equations.md maps each equation.
"""
