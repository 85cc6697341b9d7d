#!/usr/bin/env bash
# Prints every accuracy figure beside its target, as a Markdown table. Build first.
# Arguments, such as check_beats.py, choose some of the checks.
# The exit status is 1 if a check failed, and otherwise 77 if one was skipped.
cd "$(dirname "$0")" || exit 1
passed=0 failed=0 skipped=0
printf '| Measure | Result | Target |\n|---|---|---|\n'
[ $# -gt 0 ] || set -- check_*.py
for check in "$@"; do
    rows=$(/usr/bin/python3 -B "$check" "$PWD/../../build/bin/monro-cli" 2>/dev/null)
    status=$?
    grep '^|' <<<"$rows"
    case $status in
        0) passed=$((passed + 1)) ;;
        77) skipped=$((skipped + 1)) && echo "| $check | SKIPPED | $(sed -n 's/^skipped: //p' <<<"$rows") |" ;;
        *) failed=$((failed + 1)) && echo "| $check | FAILED | run it alone to see why |" ;;
    esac
done
printf '\nChecks: %d passed, %d failed, %d skipped\n' $passed $failed $skipped
exit $((failed > 0 ? 1 : skipped > 0 ? 77 : 0))
