"""What happened to the ads, on its way from a beacon to the stored counts."""
