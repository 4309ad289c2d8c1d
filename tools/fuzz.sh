#!/bin/bash
# fuzz.sh [SECONDS [TARGET...]]. The corpus grows in build-fuzz/corpus from run to run. An input that
# finds a fault lands in build-fuzz/faults; once it is mended, add it to tests/fuzz/inputs.
set -euo pipefail
# shellcheck source=tools/common.sh
. tools/common.sh

seconds=${1:-600}
shift || true
(($#)) || set -- container codec analyzer config profile spirv texture
install_packages build test fuzz
build fuzz --target fuzzers

corpus=$PWD/build-fuzz/corpus
mkdir -p "$corpus"/{container,codec,analyzer,config,profile,spirv,texture} build-fuzz/faults
# The traces that ./run test leaves are good seeds too.
find "$PWD/tests/golden" "$PWD/build/tests" -name '*.vkt' -print0 2>/dev/null |
    xargs -0 build-fuzz/tests/bin/fuzz_seeds "$corpus" || true
for target; do
    "build-fuzz/tests/bin/fuzz_$target" -max_total_time="$seconds" -max_len=65536 -timeout=20 \
        -print_final_stats=1 -artifact_prefix="$PWD/build-fuzz/faults/$target-" \
        "$corpus/$target" "$PWD/tests/fuzz/inputs/$target"
done
