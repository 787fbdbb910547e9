"""A module here is a command, and a package is a group of the commands in its modules."""
