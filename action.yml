name: kerrsp audit
description: Audit a Kerr quasinormal-mode code or table, and post the summary on the job's page.

inputs:
  target:
    description: The adapter, program or table to audit.
    required: true
  arguments:
    description: Further arguments of `kerrsp audit`, quoted as in a shell.
    default: ""
  out:
    description: The folder for the reports.
    default: kerrsp-audit
  artifact:
    description: The name under which the reports are uploaded, or empty for no upload.
    default: kerrsp-audit

runs:
  using: composite
  steps:
    - name: Install kerrsp
      shell: bash
      run: |
        python -m pip install --quiet -r "$GITHUB_ACTION_PATH/requirements-slim.txt"
        python -m pip install --quiet --no-deps "$GITHUB_ACTION_PATH"
    - name: Audit
      shell: bash
      env:
        TARGET: ${{ inputs.target }}
        ARGUMENTS: ${{ inputs.arguments }}
        OUT: ${{ inputs.out }}
      # The arguments are split as a shell would split them, and none of their text is run.
      run: |
        python -P -c 'import os, shlex, sys
        from kerrsp.cli import main
        words = shlex.split(os.environ["ARGUMENTS"])
        sys.exit(main(["audit", os.environ["TARGET"], *words, "--out", os.environ["OUT"]]))'
    - name: Post the summary
      if: always()
      shell: bash
      env:
        OUT: ${{ inputs.out }}
      run: |
        if [ -f "$OUT/summary.md" ]; then cat "$OUT/summary.md" >> "$GITHUB_STEP_SUMMARY"; fi
    - name: Upload the reports
      if: always() && inputs.artifact != ''
      uses: actions/upload-artifact@v6
      with:
        name: ${{ inputs.artifact }}
        path: ${{ inputs.out }}
