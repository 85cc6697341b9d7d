#!/usr/bin/env bash
# Installs what is missing, builds, and makes build/monro_*.deb and build/libmonro-dev_*.deb.
set -euo pipefail
root=$(cd "$(dirname "$0")/.." && pwd)
# shellcheck source=packaging/lib/build.sh
source "$root/packaging/lib/build.sh"

install_packages build deb
build_monro OFF monro monro-cli
cpack --config "$root/build/CPackConfig.cmake" -B "$root/build"
