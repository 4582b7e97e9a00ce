"""Second routes: other algorithms for the reference's quantities, sharing almost no formula.

They are slower and less general than the reference. A golden value is admitted only when a second
route agrees with it. This package is internal.
"""
