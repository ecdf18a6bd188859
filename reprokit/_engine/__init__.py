"""The engine that matches reported results to computed ones, and finds the analyses behind a document."""
