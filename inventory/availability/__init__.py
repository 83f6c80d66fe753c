"""What can still be sold: the supply, the claims on it, and quotes."""
