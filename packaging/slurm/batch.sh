#!/bin/bash
# Analyses a folder of recordings as a Slurm job array, and then merges the shards.
#
#   batch.sh SHARDS FOLDER OUT [options of monro-cli batch]
#
# Every node must see FOLDER, OUT and monro-cli ($MONRO_CLI) under the same paths.
# sbatch takes the partition, account and time limit from its SBATCH_* variables, and any other
# options from $MONRO_SBATCH. Submit again to resume. The logs go to OUT.logs.
set -euo pipefail

cli=${MONRO_CLI:-monro-cli}

case ${1:-} in
--run-shard)
    exec "$cli" batch "${@:3}" --shard "$SLURM_ARRAY_TASK_ID/$2" --jobs "${SLURM_CPUS_PER_TASK:-1}"
    ;;
--run-merge)
    exec "$cli" merge "$2"
    ;;
esac

if (($# < 3)) || [[ ! $1 =~ ^[1-9][0-9]*$ ]]; then
    echo "usage: $0 SHARDS FOLDER OUT [options of monro-cli batch]" >&2
    exit 2
fi
if ! found=$(command -v "$cli"); then
    echo "$0: $cli was not found; set MONRO_CLI to its path" >&2
    exit 1
fi

shards=$1
folder=$(realpath -e -- "$2")
out=$(realpath -m -- "$3")
script=$(realpath -- "$0")
MONRO_CLI=$(realpath -- "$found")
export MONRO_CLI
read -ra extra <<<"${MONRO_SBATCH:-}"
mkdir -p -- "$out.logs"

submit() {
    sbatch --parsable --export=ALL "${extra[@]}" "$@" | cut -d';' -f1
}

array=$(submit --job-name=monro-batch --array="1-$shards" --output="$out.logs/%A-%a.log" \
    "$script" --run-shard "$shards" "$folder" --out "$out" "${@:4}")
# The merge runs however the shards end, and says what is missing.
merge=$(submit --job-name=monro-merge --dependency="afterany:$array" --output="$out.logs/%j-merge.log" \
    "$script" --run-merge "$out")
echo "Submitted $shards shards as job $array and the merge as job $merge, which writes $out/summary.csv"
