"""The page views to come, by day and segment."""
