#!/usr/bin/env python
"""Run an Adlot command from a checkout; installed, the same commands are `adlot NAME`."""

from adlot.cli import main

if __name__ == "__main__":
    main()
