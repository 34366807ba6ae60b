"""The parts of the outlook's page. The terminal shows its tables of products too."""
