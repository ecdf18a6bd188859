"""Multivariate statistics as plain functions, from arrays or DataFrames to frozen results."""

import lazy_loader

# The stub beside this file lists the exports. Each is imported on first use, so that one method does
# not pay for the start-up of all.
__getattr__, __dir__, __all__ = lazy_loader.attach_stub(__name__, __file__)
