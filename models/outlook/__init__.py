"""The daily outlook: one forecast from tomorrow on, of everything that is known this morning."""
