"""The Dagster instance in the home: its storage, its queue and how runs start and stop."""
