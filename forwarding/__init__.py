"""Keeps the Python names of earlier releases working, each with a `DeprecationWarning`.

`table.py` says where each name went, and `retired/` holds the code that only old programs need.
Every other package calls `install`, so that it does not matter which one a program imports first.
"""

from forwarding.finder import install

__all__ = ["install"]
