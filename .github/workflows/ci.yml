name: CI

on:
  push:
    branches: [main]
  pull_request:

permissions:
  contents: read

jobs:
  ci:
    runs-on: ubuntu-latest
    # The tests use Debian's own Chromium and Alertmanager.
    container: rust:1.95-bookworm
    timeout-minutes: 60
    steps:
      - uses: actions/checkout@v4
      - run: git config --global --add safe.directory '*'
      - run: rustup component add rustfmt clippy
      # The reference data is other people's work, so it is kept in a repository of its own.
      - name: Fetch the reference data
        env:
          URL: ${{ secrets.REFERENCE_DATA_URL }}
        run: git clone --quiet --depth 1 "${URL:?set the secret REFERENCE_DATA_URL to a repository that holds data/}" ../shared
      - run: .ci/run
