"""Running the cross-validation suites, and turning what they measure into reports."""
