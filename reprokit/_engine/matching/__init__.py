"""From a document's reported results and some computed analyses to verdicts."""
