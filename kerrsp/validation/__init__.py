"""The harness of the cross-validation suites, their reports, and the golden store."""
