"""One module for each layout of file or reply. `warehouse.sources.registry` lists them."""
