"""Tables and codes: each turns a file or a program into claims, and judges nothing."""
