#!/bin/bash
# test-in-root.sh CODENAME: the demo and the tests on a machine that has nothing installed. On
# Debian 13 also the Vulkan 1.4 tests, and traces go between that build and this machine's.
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
    VKT_EXCHANGE=$root/exchange PYTHONDONTWRITEBYTECODE=1 \
        pytest-3 -q -p no:cacheprovider tests/compatibility/exchange.py -k "$1"
}
install_packages build viewer drivers test
build default
exchange write
in_root VKT_TEST_VULKAN14=1 /src/run test
in_root VKT_TEST_VULKAN14=1 VKT_EXCHANGE=/exchange \
    pytest-3 -q -p no:cacheprovider /src/tests/compatibility/exchange.py
exchange read
