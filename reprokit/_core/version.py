"""The release, and the version of the spec and JSON formats."""

__version__ = "0.1.0"

FORMAT_VERSION = 1
