"""Hotelling's T² tests of mean vectors."""
