"""What a command leaves in a folder: results, checkpoints, trajectories and fields."""
