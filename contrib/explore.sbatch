#!/bin/sh
# One share of a map for each task of a Slurm job array. Give it the arguments of
# "dreach explore", and join the shares when all tasks have ended:
#
#   sbatch --array=1-16 explore.sbatch --over pause,resume -k 6 prostate_therapy.drh
#   dreach merge share-*.sweep
#
# A task that is killed or requeued goes on from its file. To run only some tasks again,
# name the size of the whole: sbatch --array=3,7 --export=ALL,SHARES=16 explore.sbatch …
#SBATCH --job-name=dreach-explore
#SBATCH --requeue
set -eu
exec "${DREACH:-dreach}" explore "$@" --jobs "${SLURM_CPUS_PER_TASK:-1}" \
	--shard "$SLURM_ARRAY_TASK_ID/${SHARES:-$SLURM_ARRAY_TASK_MAX}" --save "share-$SLURM_ARRAY_TASK_ID.sweep"
