"""R's T² tests, called as in R and printed as R prints them."""

from ._hotelling import HotellingsT2, T2_test
from ._htest import HTest

__all__ = ["HTest", "HotellingsT2", "T2_test"]
