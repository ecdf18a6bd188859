"""Typeset tables among lines of text, as a PDF's page or a plain text has them, cut into cells."""
