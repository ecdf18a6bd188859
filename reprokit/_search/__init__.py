"""An audit with no spec: find the analyses that a document reports, and write the spec. See ``find``."""
