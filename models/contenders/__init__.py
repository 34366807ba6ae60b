"""Models that the published forecast is compared with: benchmarks, and the thesis's variants."""
