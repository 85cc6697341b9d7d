#!/usr/bin/env bash
# Prints every accuracy figure beside its target, as a Markdown table. Build first.
cd "$(dirname "$0")" || exit 1
status=0
printf '| Measure | Result | Target |\n|---|---|---|\n'
for check in check_*.py; do
    /usr/bin/python3 -B "$check" 2>/dev/null || [ $? -eq 77 ] || status=1
done
exit $status
