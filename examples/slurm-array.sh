#!/usr/bin/env bash
# Summarizes each shard in a task of a Slurm job array, and writes the union of their synopses.
#
#   slurm-array.sh SHARDS COMMAND [OPTION...] > all.sk
#   slurm-array.sh shards.txt topk -f path | streamkit show
#
# SHARDS lists one file a line. The files, streamkit and the current folder must be visible on every
# node. If any task fails, nothing is written, and its messages are left in the folder that is named.
set -euo pipefail

shards=$(realpath "$1")
shift
work=$(mktemp -d "$PWD/streamkit-XXXXXX")
count=$(grep -c '' "$shards")

cat >"$work/task" <<'TASK'
#!/usr/bin/env bash
shards=$1 work=$2
shift 2
shard=$(sed -n "${SLURM_ARRAY_TASK_ID}p" "$shards")
exec streamkit "$@" -j "${SLURM_CPUS_ON_NODE:-1}" -o - -- "$shard" >"$work/$SLURM_ARRAY_TASK_ID.sk"
TASK

if ! sbatch --wait --quiet --array="1-$count" --output="$work/%a.log" "$work/task" "$shards" "$work" "$@" >&2; then
	echo "a task failed; see $work" >&2
	exit 2
fi
# Naming each file, and not a pattern, makes a missing one an error.
seq "$count" | sed "s|.*|$work/&.sk|" | xargs -d '\n' cat | streamkit merge -o "$work/all"
cat "$work/all"
rm -r "$work"
