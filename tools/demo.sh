#!/bin/bash
# Captures the sample on lavapipe, replays it on SwiftShader, and analyzes it.
set -euo pipefail
# shellcheck source=tools/common.sh
. tools/common.sh

install_packages build viewer drivers
build release
vktrail=build-release/bin/vktrail
out=build-release/demo
rm -rf $out
mkdir -p $out

# on MANIFEST COMMAND...: runs a command with that driver alone.
on() {
    [ -e "$1" ] || {
        echo "run: the demo needs the driver $1" >&2
        exit 1
    }
    VK_ICD_FILENAMES=$1 VK_DRIVER_FILES=$1 "${@:2}"
}
lavapipe=/usr/share/vulkan/icd.d/lvp_icd.json
[ -e $lavapipe ] || lavapipe=${lavapipe%.json}.$(uname -m).json
swiftshader=/usr/lib/chromium/vk_swiftshader_icd.json

# The sample presents to a window, so without X11 it gets a virtual screen.
screen=()
[ -n "${DISPLAY:-}" ] || screen=(xvfb-run -a -s '-screen 0 1280x720x24')

capture() {
    on "$lavapipe" "${screen[@]}" $vktrail capture -o "$out/$1" -- \
        build-release/samples/bin/framegraph --frames 30 "${@:2}"
}

printf '\n== Capturing the sample on lavapipe, and again with a planted layout bug\n'
capture sample.vkt
capture bug.vkt --variant layout-bug
$vktrail info $out/sample.vkt
printf '\n== Replaying it on SwiftShader\n'
on $swiftshader $vktrail replay $out/sample.vkt --screenshots 1,last --output $out
printf '\n== Analyzing it\n'
$vktrail analyze $out/sample.vkt

cat <<END

The traces, the database and two screenshots are in $out. Try next:

  sqlite3 -box $out/sample.db 'SELECT a_name, b_name, offset, size FROM alias_pairs'
  $vktrail diff $out/sample.vkt $out/bug.vkt
  $vktrail view $out/bug.vkt
  $vktrail capture -o mine.vkt -- YOUR_PROGRAM
END
if [ -n "${DISPLAY:-}${WAYLAND_DISPLAY:-}" ] && [ -x build-release/bin/vktrail-view ]; then
    on "$lavapipe" $vktrail view $out/bug.vkt
fi
