"""Runs launched by a command, which needs no daemon."""
