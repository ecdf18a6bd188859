"""Results in running text: numerals become terms, terms become claims, and claims get their words."""
