#!/bin/bash
# Uses build/ to capture a Direct3D 11 game, under the Wine and DXVK of a Debian 13 root. The root
# is kept for the next run. Options go to pytest.
set -euo pipefail
# shellcheck source=tools/common.sh
. tools/common.sh
# shellcheck source=tools/root.sh
. tools/root.sh
[ "$(id -u)" = 0 ] || exec sudo "$0" "$@"

reuse_root wine trixie
mounts=("$PWD" "$(realpath "$conda_prefix")")
in_root "$PWD/run" deps wine
in_root PYTHONDONTWRITEBYTECODE=1 pytest-3 -q -p no:cacheprovider "$PWD/tests/wine/dxvk.py" "$@"
