"""The Dagster definitions, and the runs that commands and the daemon launch."""
