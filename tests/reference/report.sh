#!/usr/bin/env bash
# Prints every accuracy figure beside its target, as a Markdown table. Build first.
# Arguments, such as check_beats.py, choose some of the checks.
cd "$(dirname "$0")" || exit 1
status=0
printf '| Measure | Result | Target |\n|---|---|---|\n'
[ $# -gt 0 ] || set -- check_*.py
for check in "$@"; do
    /usr/bin/python3 -B "$check" 2>/dev/null
    case $? in
        0 | 77) ;;
        *) echo "| $check | FAILED | run it alone to see why |" && status=1 ;;
    esac
done
exit $status
