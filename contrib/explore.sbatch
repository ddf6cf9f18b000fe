#!/bin/sh
# One share of a map for each task of a Slurm job array. Give it the arguments of
# "dreach explore", and join the shares when all tasks have ended:
#
#   sbatch --array=0-15 explore.sbatch --over pause,resume -k 6 prostate_therapy.drh
#   dreach merge share-*.sweep
#
# The array may start at any number. A task that is killed or requeued goes on from its file.
# To run only some tasks of an array without gaps again, name the size of the whole:
#
#   sbatch --array=3,7 --export=ALL,SHARES=16 explore.sbatch …
#SBATCH --job-name=dreach-explore
#SBATCH --requeue
set -eu
task=${SLURM_ARRAY_TASK_ID:?run this with sbatch --array}
if [ -n "${SHARES:-}" ]; then
	step=1
	shares=$SHARES
else
	step=${SLURM_ARRAY_TASK_STEP:-1}
	shares=$(((SLURM_ARRAY_TASK_MAX - ${SLURM_ARRAY_TASK_MIN:-1}) / step + 1))
	if [ "${SLURM_ARRAY_TASK_COUNT:-$shares}" -ne "$shares" ]; then
		echo "explore.sbatch: the array is not evenly spaced; set SHARES to the size of the whole" >&2
		exit 1
	fi
fi
# Any N numbers in a row leave each remainder by N once, so a task's number alone names its share.
share=$(((task / step + shares - 1) % shares + 1))
exec "${DREACH:-dreach}" explore "$@" --jobs "${SLURM_CPUS_PER_TASK:-1}" \
	--shard "$share/$shares" --save "share-$task.sweep"
