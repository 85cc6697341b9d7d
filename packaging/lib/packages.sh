# shellcheck shell=bash
# Installs the Debian packages of packaging/packages.txt. Source it, with $root set.

as_root() {
    if [ "$(id -u)" -eq 0 ]; then "$@"; else sudo "$@"; fi
}

# Prints the entries of the named sections.
listed_packages() {
    awk -v wanted=" $* " '
        /^\[/ { keep = index(wanted, " " substr($1, 2, length($1) - 2) " "); next }
        keep && NF && !/^#/ { print $1 }' "${root:?}/packaging/packages.txt"
}

# Prints the first of "a|b" that apt can install, else the first.
first_available() {
    local name
    for name in ${1//|/ }; do
        if apt-cache show "$name" 2>/dev/null | grep '^Filename:' >/dev/null; then
            echo "$name"
            return
        fi
    done
    echo "${1%%|*}"
}

# Prints the machine's own Debian mirror, if it has one.
debian_mirror() {
    # shellcheck disable=SC2016  # $(REPO_URI) is apt's own placeholder
    apt-get indextargets --no-release-info --format '$(REPO_URI)' | grep -v security | grep -i debian | sed -n 1p
}

# install_packages SECTION...
install_packages() {
    if ! command -v apt-get >/dev/null; then
        echo "No apt here: install the equivalents of packaging/packages.txt yourself." >&2
        return
    fi
    local installed entry missing=() names=()
    installed=$(dpkg-query -W -f '${db:Status-Status} ${Package}\n' | sed -n 's/^installed //p')
    for entry in $(listed_packages "$@"); do
        grep -qxF "${entry//|/$'\n'}" <<<"$installed" || missing+=("$entry")
    done
    [ ${#missing[@]} -gt 0 ] || return 0
    echo "Installing: ${missing[*]}" >&2
    as_root apt-get update -qq >&2
    for entry in "${missing[@]}"; do
        if [[ $entry == *"|"* ]]; then names+=("$(first_available "$entry")"); else names+=("$entry"); fi
    done
    as_root env DEBIAN_FRONTEND=noninteractive \
        apt-get install -y -qq --no-install-recommends "${names[@]}" >&2
}
