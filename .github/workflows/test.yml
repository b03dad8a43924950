name: test

on:
  push:
    branches: [main]
  pull_request:

permissions:
  contents: read

jobs:
  test:
    runs-on: ubuntu-latest
    timeout-minutes: 20
    strategy:
      matrix:
        node: [20, 24]
    steps:
      - uses: actions/checkout@v4
      - uses: actions/setup-node@v4
        with:
          node-version: ${{ matrix.node }}
      # Ubuntu forbids user namespaces, and one test runs a lab as an ordinary user.
      - run: sudo sysctl kernel.apparmor_restrict_unprivileged_userns=0
      # As root, the command installs the system packages that it lacks.
      - run: sudo env "PATH=$PATH" CI=true npm test
