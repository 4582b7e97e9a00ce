"""Radial solutions and eigenfunctions, their amplitudes, ν, and excitation factors."""
