"""Traffic, forecast, availability and booking."""
