"""What makes an edit safe: it overwrites no colleague, breaks no rule and loses no upload."""
