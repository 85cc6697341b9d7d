#!/usr/bin/env bash
# Renews the pictures in docs/images from simulated data. It needs no display.
# The argument is the folder of the programs, if it is not build/bin.
set -euo pipefail
images=$(cd "$(dirname "$0")/../../docs/images" && pwd)
PATH=$(cd "${1:-$images/../../build/bin}" && pwd):$PATH
work=$(mktemp -d)
trap 'rm -rf "$work"' EXIT
cd "$work"

# picture NAME SECONDS ARGUMENT...: the window of a new user, after so many seconds.
picture() {
    QT_QPA_PLATFORM=offscreen XDG_CONFIG_HOME=$work/$1 XDG_DATA_HOME=$work/$1 \
        monro --size 1366x768 --screenshot "$images/$1.png" --after "$2" "${@:3}"
}

monro-cli record --source simulator:plateau --speed max --duration 3600 --session plateau.monro
monro-cli evd bench --out steps.csv

picture review 8 plateau.monro
picture calibration 8 --workspace calibration steps.csv
picture models 20 --workspace models --source simulator:care --speed 100
picture bedside 30 --source simulator:tour
