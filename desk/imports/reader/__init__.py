"""Turns the files that publishers have into columns of dates, numbers and text.

`files` unpacks bytes into sheets, `tables` finds the table among their rows, `layout` gives its
columns their roles and `columns` loads them. `dates` and `numbers` then read each distinct value
once, with the whole column in view.
"""
