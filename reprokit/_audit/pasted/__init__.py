"""The ``transcript`` of a group: a program's output, pasted into a spec, as claims."""
