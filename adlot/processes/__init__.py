"""The processes that `serve` runs, and their supervision."""
