"""The bridge to R: results recomputed there, and scripts that repeat them."""
