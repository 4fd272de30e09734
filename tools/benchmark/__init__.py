"""Measures the ratios in docs/performance.md."""
