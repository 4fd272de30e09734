#!/bin/bash
# Joins the shards that array.sh wrote into DIR/merged:
#
#   sbatch merge.sh DIR

# ---- Edit these. To switch a line on, remove its first #.
##SBATCH --account=my_account
##SBATCH --partition=my_partition
#SBATCH --mem-per-cpu=1G
# ---- Leave these.
#SBATCH --job-name=tartini-merge --ntasks=1 --time=00:30:00

# ---- Edit these.
# module load gcc openmpi petsc hdf5
tartini=${TARTINI:-tartini}
# export SLURM_MPI_TYPE=pmix  # only if the site's default does not suit Tartini's MPI
# ----

srun "$tartini" merge "${1:?give the folder}"/shard-* -o "$1/merged" --overwrite
