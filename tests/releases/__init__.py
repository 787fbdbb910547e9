"""What each release wrote and accepted, kept so that every later one can be held to it."""
