"""What a scenario should have shocked and did not, and the shocks that evidence gives it."""
