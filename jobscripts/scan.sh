#!/bin/bash
# A scan over stars: one task of a job array for each value of a key, each into DIR/KEY=VALUE.
#
#   sbatch --array=0-2 scan.sh INPUT DIR star.central_density 1e-3 1.5e-3 2e-3

# ---- Edit these. To switch a line on, remove its first #.
##SBATCH --account=my_account
##SBATCH --partition=my_partition
#SBATCH --ntasks=2
#SBATCH --mem-per-cpu=1G
#SBATCH --time=01:00:00
# ---- Leave these.
#SBATCH --job-name=tartini-scan
#SBATCH --signal=USR1@120 --requeue --open-mode=append

# ---- Edit these.
# module load gcc openmpi petsc hdf5
tartini=${TARTINI:-tartini}
most_restarts=100
# export SLURM_MPI_TYPE=pmix  # only if the site's default does not suit Tartini's MPI
# ----

task=${SLURM_ARRAY_TASK_ID:?submit this with --array}
values=("${@:4}")
setting=${3:?give the key}=${values[task]:?give a value for each task}

# srun reports a signal that ends the last tasks in place of exit code 75, so the program notes it.
note=$(mktemp "$PWD/.tartini-status.XXXXXX") || exit 4
trap 'rm -f "$note"' EXIT
srun --kill-on-bad-exit "$tartini" run "$1" -o "$2/${setting//\//_}" --set "$setting" \
  --resume --status-file "$note"
status=$?
grep -qx 75 "$note" && status=75
if [ $status = 75 ] && [ "${SLURM_RESTART_COUNT:-0}" -lt $most_restarts ]; then
  scontrol requeue "${SLURM_ARRAY_JOB_ID}_$task"
fi
exit $status
