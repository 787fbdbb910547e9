"""The typed face of the store: events, the states they fold into, and the one way to commit them."""
