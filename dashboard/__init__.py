"""Web pages and charts, built from the warehouse."""
