#!/bin/bash
# A survey, or any long run, that goes back into the queue until it is finished:
#
#   sbatch survey.sh INPUT DIR [more options of tartini run]
#
# `tartini check INPUT --ranks N` estimates its time and memory.

# ---- Edit these. To switch a line on, remove its first #.
##SBATCH --account=my_account
##SBATCH --partition=my_partition
#SBATCH --ntasks=32
#SBATCH --time=04:00:00
# ---- Leave these.
#SBATCH --job-name=tartini-survey
#SBATCH --signal=USR1@120 --requeue --open-mode=append

# ---- Edit these.
# module load gcc openmpi petsc hdf5
tartini=${TARTINI:-tartini}
export SLURM_MPI_TYPE=${SLURM_MPI_TYPE:-pmix}
# ----

# Slurm's signal may come a minute late, so the program also watches the clock itself.
left=$(squeue -h -j "$SLURM_JOB_ID" -o %L)
[[ $left == *:* ]] || left=365-00:00:00

srun "$tartini" run "${1:?give the input file}" -o "${2:?give the folder}" \
  --resume --walltime "$left" "${@:3}"
status=$?
[ $status = 75 ] && scontrol requeue "$SLURM_JOB_ID"
exit $status
