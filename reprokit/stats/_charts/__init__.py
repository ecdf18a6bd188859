"""T² control charts."""
