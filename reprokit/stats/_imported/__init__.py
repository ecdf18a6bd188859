"""Tables of results that another program wrote."""
