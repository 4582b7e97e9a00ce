"""Numerical tools that know no physics: roots, tridiagonal matrices and quadrature."""
