"""Builds and publishes schedules."""
