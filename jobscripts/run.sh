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
#SBATCH --mem-per-cpu=1G
#SBATCH --time=01:00:00
# ---- Leave these.
#SBATCH --job-name=tartini
#SBATCH --signal=USR1@120

# ---- Edit these.
# module load gcc openmpi petsc hdf5
tartini=${TARTINI:-tartini}
# export SLURM_MPI_TYPE=pmix  # only if the site's default does not suit Tartini's MPI
# ----

# srun reports a signal that ends the last tasks in place of exit code 75, so the program notes it.
note=$(mktemp "$PWD/.tartini-status.XXXXXX") || exit 4
trap 'rm -f "$note"' EXIT
srun --kill-on-bad-exit "$tartini" run "${1:?give the input file}" -o "${2:?give the folder}" \
  --resume --status-file "$note" "${@:3}"
status=$?
grep -qx 75 "$note" && status=75
exit $status
