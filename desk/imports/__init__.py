"""Imports traffic, contracts and delivery from files, and exports them in the same form.

`reader` turns any file into columns. `traffic`, `contracts` and `delivery` each check those and
write them, and return a `Summary`. The commands and the admin pages are two fronts to these three.
"""
