"""Advertisers, contracts, creatives, targeting, segments and delivery counts."""
