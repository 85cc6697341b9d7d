#!/usr/bin/env bash
# Installs what is missing, builds, and opens Monro. Without arguments: on the simulated patient.
set -euo pipefail
root=$(cd "$(dirname "$0")/.." && pwd)
# shellcheck source=packaging/lib/build.sh
source "$root/packaging/lib/build.sh"

install_packages build
build_monro MONRO_PROGRAMS monro monro-cli
[ $# -gt 0 ] || set -- --source simulator:tour
exec "$root/build/bin/monro" "$@"
