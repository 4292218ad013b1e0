"""The release, and the version of the study and output formats."""

__version__ = "0.1.0"
FORMAT = 1
