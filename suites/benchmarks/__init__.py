"""The benchmarks behind `kerrsp bench`."""
