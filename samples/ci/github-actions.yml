# Copy to .github/workflows/vktrail.yml, and put your program in the place of ./build/game.
# It expects vktrail's sources in third_party/vktrail, as a submodule, and a baseline that
# `vktrail-ci accept` has made.
name: vktrail
on: [push, pull_request]

jobs:
  diff:
    runs-on: ubuntu-latest
    # A fixed image keeps lavapipe, and so the pixels, the same from run to run.
    container: debian:13
    env:
      VKTRAIL_CI_PIXELS: last
    steps:
      - run: apt-get update && apt-get install -y git ca-certificates xvfb xauth
      - uses: actions/checkout@v4
        with:
          submodules: true
      - name: Install vktrail and lavapipe
        working-directory: third_party/vktrail
        run: |
          ./run deps
          cmake -B build -DVKT_GUI=OFF
          cmake --build build --parallel "$(nproc)"
          cmake --install build
          install samples/ci/vktrail-ci /usr/local/bin
      - name: Build the program
        run: cmake -B build && cmake --build build
      - name: Capture
        run: |
          vktrail-ci capture menu ./build/game --scene menu --frames 60
          vktrail-ci capture forest ./build/game --scene forest --frames 60
      - name: Compare with the baseline
        run: vktrail-ci check
      - name: Summarize
        if: ${{ !cancelled() && hashFiles('vktrail-output/report.md') != '' }}
        run: cat vktrail-output/report.md >> "$GITHUB_STEP_SUMMARY"
      - uses: actions/upload-artifact@v4
        if: failure()
        with:
          name: vktrail
          path: vktrail-output
