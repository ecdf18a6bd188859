"""Which computed number each number in a document stands for."""
