#!/bin/bash
# Lints the given files and folders, or everything. Runs every tool before it fails.
set -euo pipefail
# shellcheck source=tools/common.sh
. tools/common.sh

paths=("$@")
(($#)) || paths=(.)
status=0

# check PATTERN COMMAND...: runs COMMAND on the files whose names match.
check() {
    local pattern=$1
    shift
    git ls-files -z --cached --others --exclude-standard -- "${paths[@]}" |
        { grep -zE "$pattern" || true; } | xargs -0 -r "$@" || status=1
}

install_packages build viewer test lint
configure lint
# clang-tidy needs the generated headers, and nothing compiled. Asked to build them, Ninja would
# first build the libraries that their targets link.
ninja -C build-lint -t targets rule CUSTOM_COMMAND | grep -E '^[^/].*\.(h|inc)$' |
    xargs ninja -C build-lint -t commands -s | (cd build-lint && sh -e) >/dev/null

check '\.[ch]$' clang-format --dry-run -Werror
check '\.py$' "$python" -m flake8
check '\.sh$|^run$|^\.ci/run$|^tests/on$' shellcheck -x
if [ "${paths[*]}" = . ] || [[ ${paths[*]} == *format* ]]; then
    (cd format && "$python" -m mypy --strict --no-error-summary --cache-dir ../build-lint/mypy codegen) ||
        status=1
fi
# The Windows program's headers are only in the root of ./run test --wine.
paths+=(':!tests/wine')
check '\.c$' -n 4 -P "$(nproc)" clang-tidy -p build-lint --quiet \
    --extra-arg=-Wno-unknown-warning-option --extra-arg=-fno-caret-diagnostics \
    --extra-arg="-I$PWD/format/library"
((status)) || echo "run: lint is clean"
exit $status
