"""R console output, pasted into a spec, read as printed cells."""
