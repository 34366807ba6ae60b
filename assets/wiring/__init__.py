"""What turns stages into Dagster assets: partitions, checks and resources."""
