"""A module or a package here is a group of commands, or a command if it holds only one of its own name."""
