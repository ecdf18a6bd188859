"""The second stage: files and summaries become rows and moments."""
