"""Dagster assets by subject. An asset loads from the warehouse, calls a model and stores."""
