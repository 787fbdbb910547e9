"""Past levels of factors and drivers."""
