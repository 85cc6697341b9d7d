#!/usr/bin/env bash
# Proves the set-up and the .deb on a fresh Debian. Run as root, with a folder for two debootstrap roots.
# One root clones this repository's HEAD and runs the README's two commands; the other gets only the .deb.
# A second argument names a ccache folder to share, which saves compiling.
set -euo pipefail
root=$(cd "$(dirname "$0")/../.." && pwd)
work=$(realpath -m "${1:?usage: clean_root.sh FOLDER [CCACHE_FOLDER]}")
shared_cache=${2:-}
# shellcheck source=packaging/lib/packages.sh
source "$root/packaging/lib/packages.sh"

# inside ROOT COMMAND: its mounts live in a private namespace, and end with it.
inside() {
    # shellcheck disable=SC2016  # expanded by the inner shell
    unshare --mount bash -ec '
        mount -t proc proc "$1/proc" && mount --rbind /dev "$1/dev"
        if [ -n "$3" ]; then mkdir -p "$1/root/.cache/ccache" && mount --bind "$3" "$1/root/.cache/ccache"; fi
        exec chroot "$1" env -i HOME=/root ${LANG:+LANG="$LANG"} PATH=/usr/sbin:/usr/bin:/sbin:/bin \
            DEBIAN_FRONTEND=noninteractive bash -ec "$2"
    ' inside "$work/$1" "$2" "$shared_cache"
}

install_packages clean-root
if [ ! -d "$work/base" ]; then
    mkdir -p "$work"
    debootstrap --variant=minbase bookworm "$work/partial" "$(debian_mirror)"
    mv "$work/partial" "$work/base"
fi
for name in from-source from-deb; do
    [ -d "$work/$name" ] || cp -a "$work/base" "$work/$name"
done

rm -rf "$work/from-source/origin.git" "$work/from-source/root/monro"
git clone --quiet --bare "$root" "$work/from-source/origin.git"
inside from-source '
    apt-get update -qq && apt-get install -y -qq --no-install-recommends git
    git clone file:///origin.git /root/monro && cd /root/monro
    packaging/run.sh --screenshot /root/run.png --after 2
    packaging/test.sh
    packaging/deb.sh'

cp "$work"/from-source/root/monro/build/monro_*.deb "$work/from-deb/monro.deb"
cp "$work"/from-source/root/monro/build/python3-monro_*.deb "$work/from-deb/python3-monro.deb"
inside from-deb '
    apt-get update -qq && apt-get install -y -qq --reinstall --no-install-recommends /monro.deb
    cd /root && rm -f ten.monro*
    monro-cli record --source simulator --session ten.monro --duration 600 --speed max
    monro-cli analyze ten.monro
    monro-cli report ten.monro ten.pdf
    monro ten.monro --screenshot review.png --after 2
    apt-get install -y -qq --reinstall --no-install-recommends /python3-monro.deb python3-matplotlib python3-scipy
    mkdir -p study/one study/two && monro-cli export ten.monro study/one/ten.hdf5 && cp study/one/ten.hdf5 study/two
    python3 /usr/share/doc/python3-monro/compare_groups.py study
    apt-get install -y -qq --no-install-recommends xvfb xauth
    xvfb-run -a monro --screenshot bedside.png --after 4'
echo "Passed. The windows are in $work/from-source/root and $work/from-deb/root."
