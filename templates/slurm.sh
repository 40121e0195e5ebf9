#!/bin/sh
# The script that `wdp batch --slurm` submits: once as the array of shards, and once as the merge.
# To change the resources or to load modules, copy it and pass the copy with --slurm-template.
# wdp itself sets --array, --dependency and --output.
#SBATCH --job-name=wdp
#SBATCH --nodes=1
#SBATCH --ntasks=1

# A shard runs as many jobs at once as it has CPUs: see --cpus-per-task.
exec {{command}}
