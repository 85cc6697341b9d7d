#!/usr/bin/env bash
# Makes sure that a Qwt for Qt 6 exists, and prints its prefix (nothing for a system one).
# Debian 12 and 13 package Qwt for Qt 5 only, so it is usually built once, into the user's cache.
set -euo pipefail

here=$(cd "$(dirname "$0")" && pwd)
# shellcheck source=packaging/lib/packages.sh
source "$here/lib/packages.sh"
version=6.3.0
sha256=dcb085896c28aaec5518cbc08c0ee2b4e60ada7ac929d82639f6189851a6129a
prefix=${XDG_CACHE_HOME:-$HOME/.cache}/monro/qwt-$version

fetch_from_debian() {
    command -v apt-get >/dev/null || return 1
    local mirror
    mirror=$(debian_mirror)
    [ -n "$mirror" ] || return 1
    # Private lists and cache leave the system's apt set-up untouched.
    mkdir -p apt/lists/partial apt/cache/archives/partial apt/parts
    # A mirror's index of this suite may be out of date. That does no harm: it is still signed, and
    # the one file taken from it must have the SHA-256 above.
    echo "deb-src [signed-by=/usr/share/keyrings/debian-archive-keyring.gpg check-valid-until=no] $mirror forky main" \
        >apt/sources.list
    local options=(-qq -o "Dir::Etc::sourcelist=$PWD/apt/sources.list" -o "Dir::Etc::sourceparts=$PWD/apt/parts"
        -o "Dir::State::lists=$PWD/apt/lists" -o "Dir::Cache=$PWD/apt/cache" -o "APT::Sandbox::User=$(id -un)")
    apt-get "${options[@]}" update && apt-get "${options[@]}" source --download-only --tar-only qwt &&
        mv qwt_*.orig.tar.* qwt.tar && is_expected_tarball
}

fetch_from_upstream() {
    curl -fsSL -o qwt.tar "https://downloads.sourceforge.net/project/qwt/qwt/$version/qwt-$version.tar.bz2" &&
        is_expected_tarball
}

is_expected_tarball() {
    echo "$sha256  qwt.tar" | sha256sum --check --status
}

build_into_cache() {
    work=$(mktemp -d)
    trap 'rm -rf "$work"' EXIT
    cd "$work"
    echo "Building Qwt $version for Qt 6. This happens once and takes a few minutes."
    if ! fetch_from_debian && ! fetch_from_upstream; then
        echo "Could not get Qwt $version with SHA-256 $sha256. Install Qwt >= 6.2 for Qt 6 and set QWT_ROOT."
        exit 1
    fi
    tar -xf qwt.tar
    cmake -S "$here/qwt" -B build -G Ninja -DQWT_SOURCE="$work/qwt-$version" >/dev/null
    cmake --build build -j "$(nproc)" >build.log || { tail -n 40 build.log; exit 1; }
    cmake --install build --prefix "$prefix" >/dev/null
}

if [ -n "${QWT_ROOT:-}" ]; then
    echo "$QWT_ROOT"
elif ! pkg-config --atleast-version=6.2 Qt6Qwt6; then
    [ -f "$prefix/lib/libqwt-qt6.a" ] || build_into_cache >&2
    echo "$prefix"
fi
