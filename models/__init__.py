"""The forecasting models: plain functions of arrays and frames, with no I/O."""
