"""Bound geodesics, their sources and their fluxes."""
