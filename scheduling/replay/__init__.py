"""Drives the whole product over a file of real traffic, on a simulated clock."""
