"""Builds and publishes schedules."""

import forwarding

forwarding.install()
