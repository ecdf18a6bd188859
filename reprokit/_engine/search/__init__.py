"""From a document and a deposit to the analyses that the document reports."""
