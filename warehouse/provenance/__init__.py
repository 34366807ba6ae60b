"""Which source each value of the history came from, and where sources disagree."""
