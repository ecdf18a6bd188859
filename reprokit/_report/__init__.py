"""The last stage: results as HTML, PDF, text and files for other programs."""
