"""The search for why a printed number does not agree. It is imported only when one does not."""
