"""A reader for each format of document, and what the readers share."""
