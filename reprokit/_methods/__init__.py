"""The methods: a folder for each family, in which a module named after each method declares it."""
