"""Table schemas, Parquet storage, the DuckDB views over it, and the data sources."""
