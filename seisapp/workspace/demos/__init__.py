"""Simulated datasets made on first start. Each module here lists its own in `DEMOS`."""
