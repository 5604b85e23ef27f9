#!/bin/sh
# One sweep as a Slurm job array. The array must run from 1 without gaps.
#SBATCH --job-name=oxc-sweep
#SBATCH --array=1-8
#SBATCH --cpus-per-task=4
#SBATCH --time=01:00:00
set -eu

shard=$SLURM_ARRAY_TASK_ID
mkdir -p shards

# Only a finished shard gets the name that the merge looks for.
oxcctl sim --lab nsfnet --channels 16 --load 100:250:10 --route fixed,alternate,k-shortest,auto \
	--requests "${REQUESTS:-100000000}" --jobs "${SLURM_CPUS_PER_TASK:-1}" \
	--shard "$shard/${SHARDS:-$SLURM_ARRAY_TASK_COUNT}" -o json >"shards/$shard.part"
mv "shards/$shard.part" "shards/$shard.json"
