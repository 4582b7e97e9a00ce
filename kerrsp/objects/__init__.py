"""RadialOperator and the objects that it returns; Ringdown; and the shift of a frequency."""
