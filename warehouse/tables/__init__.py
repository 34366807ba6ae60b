"""The description of every table of results, by product."""
