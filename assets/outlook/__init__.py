"""The daily outlook, partitioned by the day on which it is seen."""
