#!/bin/bash
# Installs vktrail three ways in a bare root of this Debian release, where there is no build folder,
# and uses each as an ordinary user.
set -euo pipefail
# shellcheck source=tools/common.sh
. tools/common.sh
# shellcheck source=tools/root.sh
. tools/root.sh
[ "$(id -u)" = 0 ] || exec sudo "$0" "$@"

tools/package.sh
make_root packages "$(sed -n 's/^VERSION_CODENAME=//p' /etc/os-release)"
cp -r build-package "$root/packages"
cp tests/install/use.sh tests/install/program32.c "$root/packages"
git clone -q --bare . "$root/vktrail.git"

apt() {
    in_root DEBIAN_FRONTEND=noninteractive sh -c "apt-get -qq -y --no-install-recommends $*" >/dev/null
}
as_user() {
    in_root runuser -l user -c "$1"
}

in_root useradd --create-home user
in_root chown -R user /vktrail.git
in_root dpkg --add-architecture i386
apt update
apt install vulkan-tools mesa-vulkan-drivers xvfb xauth

echo "== From the .deb"
apt install '/packages/vktrail_*.deb'
if in_root dpkg -s libgtk-4-1 >/dev/null 2>&1; then
    echo "run: the vktrail package brought GTK along" >&2
    exit 1
fi
as_user 'xvfb-run -a /packages/use.sh vktrail'

echo "== A 32-bit program"
apt install '/packages/vktrail-layer32_*.deb' libvulkan1:i386 mesa-vulkan-drivers:i386 \
    gcc-multilib libvulkan-dev
as_user 'gcc -m32 /packages/program32.c -l:libvulkan.so.1 -o program32 &&
    vktrail capture --checksums -o 32.vkt -- ./program32 &&
    vktrail info 32.vkt | grep 32-bit && vktrail replay --verify 32.vkt && vktrail analyze 32.vkt'

echo "== The viewer and the library"
apt install '/packages/vktrail-viewer_*.deb' '/packages/libvktrail-dev_*.deb'
# It is still running, not failed, when the time is up.
as_user 'xvfb-run -a timeout 5 vktrail view 32.vkt; [ $? = 124 ]'
apt purge vktrail libvktrail-dev

echo "== From the tarball"
# shellcheck disable=SC2016
as_user 'mkdir "my tools" && tar -C "my tools" --strip-components 1 -xf /packages/*.tar.gz &&
    XDG_DATA_DIRS="$HOME/my tools/share:/usr/share" xvfb-run -a /packages/use.sh "$HOME/my tools/bin/vktrail"'

echo "== From a clone"
apt install git "$(packages_of build | xargs)"
# shellcheck disable=SC2016
as_user 'git clone -q file:///vktrail.git source && cd source &&
    cmake --preset release -DVKT_GUI=OFF >/dev/null && cmake --build --preset release >/dev/null &&
    cmake --install build-release --prefix ~/.local >/dev/null && cd && rm -rf source &&
    xvfb-run -a /packages/use.sh "$HOME/.local/bin/vktrail"'
echo "run: every installation works"
