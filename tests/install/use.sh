#!/bin/bash
# use.sh VKTRAIL: what a new user does with an installation. Needs a display and a driver.
set -euo pipefail
vktrail=$1
[ "$(id -u)" != 0 ]
cd "$(mktemp -d)"

"$vktrail" capture --checksums -o first.vkt -- vkcube --c 10
VKTRAIL_CAPTURE=second.vkt vkcube --c 20
"$vktrail" info second.vkt --json | grep '"frames": 20,'
"$vktrail" replay first.vkt --verify --screenshots last --output shots
[ -s shots/frame-10.png ]
"$vktrail" analyze first.vkt --fail-on warning
"$vktrail" diff first.db second.vkt
