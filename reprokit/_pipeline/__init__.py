"""Runs the stages in order, and gathers what they produce."""
