# shellcheck shell=bash
# Vulkan headers, a driver and a validation layer that are newer than Debian's, from conda-forge.

conda_prefix=$PWD/build-vulkan

# install_from_conda NAME[=VERSION]...: fails, saying why, unless the prefix has them afterwards.
install_from_conda() {
    local package record missing=() action=create log
    for package; do
        [[ $package == *=* ]] && record=${package/=/-} || record="$package-[0-9]"
        [ -n "$(cd "$conda_prefix/conda-meta" 2>/dev/null && compgen -G "$record*.json")" ] ||
            missing+=("$package")
    done
    ((${#missing[@]})) || return 0
    if ! command -v micromamba >/dev/null; then
        echo "run: micromamba is not installed; missing from build-vulkan/: ${missing[*]}" >&2
        return 1
    fi
    echo "run: installing conda-forge's ${missing[*]} into build-vulkan/" >&2
    [ ! -d "$conda_prefix/conda-meta" ] || action=install
    log=$(timeout 600 micromamba $action --yes --prefix "$conda_prefix" \
        --override-channels --channel conda-forge "${missing[@]}" 2>&1 </dev/null) && return
    grep . <<<"$log" | tail -n 3 >&2
    echo "run: micromamba failed; missing from build-vulkan/: ${missing[*]}" >&2
    return 1
}

install_newest_drivers() {
    install_from_conda mesa-lavapipe=26.2 vulkan-validation-layers=1.4.341
}

# Sets `vulkan_headers` to their prefix, or to nothing for the system's.
choose_vulkan_headers() {
    [ ! -v vulkan_headers ] || return 0
    if [ -n "${VULKAN_SDK:-}" ]; then
        vulkan_headers=$VULKAN_SDK
        echo "run: using the Vulkan headers$(version_in "$VULKAN_SDK") of VULKAN_SDK" >&2
    elif install_from_conda libvulkan-headers; then
        vulkan_headers=$conda_prefix
        echo "run: using the Vulkan headers$(version_in "$conda_prefix") of conda-forge" >&2
    else
        vulkan_headers=
        echo "run: using the Vulkan headers$(version_in /usr) of the system" >&2
    fi
}

# version_in PREFIX: prints " 1.4.341", or nothing.
version_in() {
    awk -F '[ ,]+' '$2 == "VK_HEADER_VERSION" { revision = $3 }
        $2 == "VK_HEADER_VERSION_COMPLETE" { printf " %s.%s.%s", $4, $5, revision }' \
        "$1/include/vulkan/vulkan_core.h" 2>/dev/null || true
}
