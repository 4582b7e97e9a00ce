"""Second routes: other algorithms for the reference's quantities, sharing none of its formulas.

They are slower and less general than the reference. A golden value is admitted only when one of
them agrees with it. This package is internal.
"""
