"""The blocks of the curve page, which all describe one forward curve."""
