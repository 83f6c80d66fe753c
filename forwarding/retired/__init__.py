"""Code that only programs written against an earlier release need. Only the table refers to it."""
