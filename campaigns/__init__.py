"""Advertisers, contracts, creatives, targeting, segments and delivery counts."""

import forwarding

forwarding.install()
