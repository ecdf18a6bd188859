"""Find the analyses that a document reports, from the document and its data files alone."""
