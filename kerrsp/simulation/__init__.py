"""A simulation's file: how it is read, and whether its amplitudes are conserved."""
