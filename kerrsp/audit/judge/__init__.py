"""The judge of a value: its verdict, its diagnosis, and the gate."""
