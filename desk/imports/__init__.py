"""Imports traffic, contracts and delivery from files, and exports them in the same form.

`reader` turns any file into columns. `traffic`, `contracts` and `delivery` each check those and
write them, and return an `ImportSummary`. The commands and the admin pages both call these three.
"""
