"""From the columns that say when, to the period that each row of a table stands for."""
