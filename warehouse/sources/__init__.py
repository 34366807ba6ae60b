"""File readers and download clients: everything that turns outside data into batches."""
