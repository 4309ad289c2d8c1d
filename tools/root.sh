# shellcheck shell=bash
# A bare Debian root under build-roots/, for tests that need a fresh machine. Needs root.

# make_root NAME CODENAME: sets `root`. VKT_DEBIAN_MIRROR replaces debootstrap's default mirror.
make_root() {
    local base=$PWD/build-roots/$2-base
    root=$PWD/build-roots/$1
    install_packages root
    if [ ! -e "$base.done" ]; then
        echo "run: making a Debian root ($2)" >&2
        mkdir -p build-roots
        rm -rf --one-file-system "$base"
        debootstrap --variant=minbase "$2" "$base" ${VKT_DEBIAN_MIRROR:+"$VKT_DEBIAN_MIRROR"} >/dev/null
        touch "$base.done"
    fi
    rm -rf --one-file-system "$root"
    cp -a "$base" "$root"
}

# reuse_root NAME CODENAME: the same, but keeps the one of an earlier run.
reuse_root() {
    root=$PWD/build-roots/$1
    [ ! -e "$root.done" ] || [ ! -d "$root" ] || return 0
    make_root "$@"
    touch "$root.done"
}

# Folders that the root sees at the same path as this machine.
mounts=()

# in_root COMMAND...: the mounts are private to the command, and end with it.
in_root() {
    # shellcheck disable=SC2016
    unshare --mount sh -ec '
        mount --bind "$0" "$0"
        mount -t proc proc "$0/proc"
        mount --rbind /dev "$0/dev"
        mount --rbind /sys "$0/sys"
        while [ "$1" != -- ]; do
            mkdir -p "$0$1"
            mount --bind "$1" "$0$1"
            shift
        done
        shift
        exec chroot "$0" env -i HOME=/root LANG=C.UTF-8 PATH=/usr/sbin:/usr/bin "$@"' \
        "$root" "${mounts[@]}" -- "$@"
}

# Copies the working tree, with changes that are not committed, to /src.
copy_source_to_root() {
    mkdir -p "$root/src"
    git ls-files -z --cached --others --exclude-standard |
        tar --null --ignore-failed-read -T - -c | tar -C "$root/src" -x
}
