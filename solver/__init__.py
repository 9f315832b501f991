"""The mathematics. Needs numpy and scipy, and nothing else."""
