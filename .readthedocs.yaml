version: 2
build:
  os: ubuntu-24.04
  tools:
    python: "3.12"
  commands:
    - pip install ".[docs]"
    - sphinx-build -W -c docs . "$READTHEDOCS_OUTPUT/html"
