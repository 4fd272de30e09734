#!/bin/bash
# A scan over stars: one task of a job array for each value of a key, each into DIR/KEY=VALUE.
#
#   sbatch --array=0-2 scan.sh INPUT DIR star.central_density 1e-3 1.5e-3 2e-3

# ---- Edit these. To switch a line on, remove its first #.
##SBATCH --account=my_account
##SBATCH --partition=my_partition
#SBATCH --ntasks=2
#SBATCH --time=01:00:00
# ---- Leave these.
#SBATCH --job-name=tartini-scan
#SBATCH --signal=USR1@120 --requeue --open-mode=append

# ---- Edit these.
# module load gcc openmpi petsc hdf5
tartini=${TARTINI:-tartini}
export SLURM_MPI_TYPE=${SLURM_MPI_TYPE:-pmix}
# ----

task=${SLURM_ARRAY_TASK_ID:?submit this with --array}
values=("${@:4}")
setting=${3:?give the key}=${values[task]:?give a value for each task}
srun "$tartini" run "$1" -o "$2/${setting//\//_}" --set "$setting" --resume
status=$?
[ $status = 75 ] && scontrol requeue "${SLURM_ARRAY_JOB_ID}_$task"
exit $status
