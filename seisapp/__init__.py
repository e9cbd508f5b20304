"""A workbench for hammer seismology."""

__version__ = "0.1.0"
