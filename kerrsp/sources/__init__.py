"""The sources of claims: readers of tables, and callers of codes. They judge nothing."""
