"""What a declaration of a method is made of."""
