#!/bin/bash
# A survey in SHARDS parts, one for each task of a job array, and then their merge:
#
#   id=$(sbatch --parsable --array=0-15 array.sh INPUT DIR 16)
#   sbatch --dependency=afterany:$id merge.sh DIR
#
# Each task goes back into the queue until it is finished. If the merge names missing shards, such
# as 3 and 7, repeat both lines with --array=3,7.

# ---- Edit these. To switch a line on, remove its first #.
##SBATCH --account=my_account
##SBATCH --partition=my_partition
#SBATCH --ntasks=8
#SBATCH --time=04:00:00
# ---- Leave these.
#SBATCH --job-name=tartini-shard
#SBATCH --signal=USR1@120 --requeue --open-mode=append

# ---- Edit these.
# module load gcc openmpi petsc hdf5
tartini=${TARTINI:-tartini}
export SLURM_MPI_TYPE=${SLURM_MPI_TYPE:-pmix}
# ----

shard=${SLURM_ARRAY_TASK_ID:?submit this with --array}
srun "$tartini" run "${1:?give the input file}" -o "${2:?give the folder}/shard-$shard" \
  --shard "$shard/${3:?give the number of shards}" --resume "${@:4}"
status=$?
# The last task's own job number is the array's, and would requeue every task.
[ $status = 75 ] && scontrol requeue "${SLURM_ARRAY_JOB_ID}_$shard"
exit $status
