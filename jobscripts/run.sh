#!/bin/bash
# One run:
#
#   sbatch run.sh INPUT DIR [more options of tartini run]
#
# If the time runs out it stops with a checkpoint and exit code 75. Submit the same line again.

# ---- Edit these. To switch a line on, remove its first #.
##SBATCH --account=my_account
##SBATCH --partition=my_partition
#SBATCH --ntasks=2
#SBATCH --time=01:00:00
# ---- Leave these.
#SBATCH --job-name=tartini
#SBATCH --signal=USR1@120

# ---- Edit these.
# module load gcc openmpi petsc hdf5
tartini=${TARTINI:-tartini}
export SLURM_MPI_TYPE=${SLURM_MPI_TYPE:-pmix}
# ----

srun "$tartini" run "${1:?give the input file}" -o "${2:?give the folder}" --resume "${@:3}"
