"""The cross-validation suites: a pytest module for each claim, run by `kerrsp validate`."""
