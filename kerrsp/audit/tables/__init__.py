"""The readers of tables, from a file in any format to claims."""
