"""RadialOperator and the objects that it returns."""
