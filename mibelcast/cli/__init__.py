"""The `mibelcast` command."""
