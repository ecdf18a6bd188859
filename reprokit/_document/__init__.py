"""Publications, from their formats to text with places to statements. It knows no method and no result."""
