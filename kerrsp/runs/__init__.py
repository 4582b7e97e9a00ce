"""Long jobs: the parallel runner, its journal, and files."""
