"""Choosing a page's ads from the published schedule, with no query in the way."""
