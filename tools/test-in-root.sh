#!/bin/bash
# test-in-root.sh CODENAME: the demo and the tests on a machine that has nothing installed. Both
# use the root's own Vulkan headers. Debian 13 also gets this machine's build-vulkan/ for the Vulkan
# 1.4 tests, and traces go between its build and this machine's build-oldest/.
set -euo pipefail
# shellcheck source=tools/common.sh
. tools/common.sh
# shellcheck source=tools/root.sh
. tools/root.sh
[ "$(id -u)" = 0 ] || exec sudo "$0" "$@"

make_root "$1" "$1"
copy_source_to_root
in_root /src/run demo
if [ "$1" != trixie ]; then
    in_root /src/run test
    exit
fi

exchange() {
    VKT_EXCHANGE=$root/exchange VKT_BUILD_DIR=$PWD/build-oldest PYTHONDONTWRITEBYTECODE=1 \
        pytest-3 -q -p no:cacheprovider tests/compatibility/exchange.py -k "$1"
}
mounts=("$(realpath "$conda_prefix")")
ln -s "${mounts[0]}" "$root/src/build-vulkan"
exchange write
in_root VULKAN_SDK=/usr /src/run test
in_root VKT_EXCHANGE=/exchange pytest-3 -q -p no:cacheprovider /src/tests/compatibility/exchange.py
exchange read
