"""The methods, each declared once in a module of this package whose name is the method's."""
