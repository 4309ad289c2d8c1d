#!/bin/bash
# Builds the .deb files and the tarball into build-package/.
set -euo pipefail
# shellcheck source=tools/common.sh
. tools/common.sh

install_packages build viewer package
layer32=
if [ "$(uname -m)" = x86_64 ]; then
    install_packages layer32
    layer32=$PWD/build-layer32/prefix
    build layer32
    rm -rf "$layer32"
    cmake --install build-layer32 --prefix "$layer32" --strip >/dev/null
fi
configure release -DVKT_LAYER32_PREFIX="$layer32"
build release
rm -rf build-package
cpack --config build-release/CPackConfig.cmake -B build-package >/dev/null
rm -rf build-package/_CPack_Packages
ls -1 build-package/*
