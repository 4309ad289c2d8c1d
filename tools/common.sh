# shellcheck shell=bash
# What ./run and the scripts beside this file share. They run from the project's root.

# shellcheck source=tools/vulkan.sh
. tools/vulkan.sh

# Debian's own Python is the one that sees Debian's Python packages.
python=/usr/bin/python3
[ -x "$python" ] || python=python3

as_root() {
    if [ "$(id -u)" = 0 ]; then "$@"; else sudo "$@"; fi
}

packages_of() {
    local group
    for group; do
        grep -q "^$group " tools/packages.txt || {
            echo "run: there is no group of packages named $group" >&2
            return 2
        }
        sed -n "s/^$group  *//p" tools/packages.txt | tr ' ' '\n'
    done
}

# install_packages GROUP...
install_packages() {
    local wanted package missing=()
    wanted=$(packages_of "$@")
    if ! command -v dpkg-query >/dev/null || ! command -v apt-get >/dev/null; then
        echo "run: this is not Debian. Install the equivalents of: ${wanted//$'\n'/ }" >&2
        return
    fi
    for package in $wanted; do
        [[ $(dpkg-query -W -f '${db:Status-Status}' "$package" 2>/dev/null) == installed* ]] ||
            missing+=("$package")
    done
    ((${#missing[@]})) || return 0
    echo "run: installing ${missing[*]}" >&2
    [[ ${missing[*]} != *:i386* ]] || as_root dpkg --add-architecture i386
    # One unreachable repository need not be one of those that matter.
    as_root apt-get -qq update || true
    as_root env DEBIAN_FRONTEND=noninteractive apt-get -qq -o Acquire::Retries=3 \
        -o DPkg::Lock::Timeout=300 install -y --no-install-recommends "${missing[@]}" >/dev/null
}

# configure PRESET [CMAKE OPTION...]
configure() {
    local options=(-DPython3_EXECUTABLE="$(command -v "$python")")
    if [ "$1" != oldest ]; then
        choose_vulkan_headers
        options+=(-DVKT_VULKAN_HEADERS="$vulkan_headers")
    fi
    cmake --preset "$@" "${options[@]}" --log-level=WARNING >/dev/null
}

# build PRESET [BUILD OPTION...]
build() {
    echo "run: building ($1)" >&2
    configure "$1"
    local quiet=()
    [ -t 1 ] || quiet=(-- --quiet)
    cmake --build --preset "$@" "${quiet[@]}"
}
