"""What the daemon does: scheduled jobs, sensors, backfills and alerts."""
