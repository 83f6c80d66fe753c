"""Turning environment variables into settings."""
