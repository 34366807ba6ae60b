"""How results are stored, stamped and kept on record."""
