"""The Dagster definitions, the runner behind the commands, and the command line."""
