"""One file for each node, and nothing else."""
