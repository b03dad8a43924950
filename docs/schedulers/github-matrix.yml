# Runs a sweep as a matrix, and ends in one artifact with the report. Copy it to .github/workflows/sweep.yml.
name: sweep

on: workflow_dispatch

permissions:
  contents: read

env:
  # Where you get ripbed from, as OWNER/NAME on GitHub, and the tag or commit. All shares need the same.
  RIPBED_REPOSITORY: OWNER/ripbed
  RIPBED_REF: main
  TOPOLOGY: topology.yml

jobs:
  share:
    runs-on: ubuntu-24.04
    strategy:
      fail-fast: false
      matrix:
        share: [1, 2, 3, 4]
    env:
      RIPBED_SHARD_INDEX: ${{ strategy.job-index }}
      RIPBED_SHARDS: ${{ strategy.job-total }}
    steps:
      - uses: actions/checkout@v4
      - uses: actions/checkout@v4
        with: { repository: '${{ env.RIPBED_REPOSITORY }}', ref: '${{ env.RIPBED_REF }}', path: .ripbed }
      - uses: actions/setup-node@v4
        with: { node-version: 22 }
      - run: npm install --global .
        working-directory: .ripbed
      # "Re-run failed jobs" goes on from the rows of the attempt before.
      - uses: actions/download-artifact@v4
        if: ${{ github.run_attempt != '1' }}
        continue-on-error: true
        with: { name: 'share-${{ matrix.share }}', path: shares }
      # Exit 1 is a failed run, which fails the report.
      - run: ripbed sweep "$TOPOLOGY" --seeds 20 --shard auto --results shares || [ $? = 1 ]
        timeout-minutes: 340
      - uses: actions/upload-artifact@v4
        if: ${{ always() }}
        with: { name: 'share-${{ matrix.share }}', path: shares, overwrite: true }

  report:
    needs: share
    if: ${{ !cancelled() }}
    runs-on: ubuntu-24.04
    steps:
      - uses: actions/checkout@v4
        with: { repository: '${{ env.RIPBED_REPOSITORY }}', ref: '${{ env.RIPBED_REF }}', path: .ripbed }
      - uses: actions/setup-node@v4
        with: { node-version: 22 }
      - run: npm install --global .
        working-directory: .ripbed
      - uses: actions/download-artifact@v4
        with: { pattern: 'share-*', merge-multiple: true, path: shares }
      - run: ripbed report shares/share-*.jsonl --output report/report.html --csv report/runs.csv
      - uses: actions/upload-artifact@v4
        if: ${{ !cancelled() }}
        with: { name: report, path: report, overwrite: true }
