"""Receiver functions, sensor orientation and crustal thickness from teleseismic records.

The public names are those listed in docs/python.md.
"""

__version__ = "0.3.0"
