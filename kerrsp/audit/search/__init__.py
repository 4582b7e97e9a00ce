"""The search of a code's domain for the inputs that break it."""
