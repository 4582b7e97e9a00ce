"""One report model for validate, audit and converge, and its formats."""
