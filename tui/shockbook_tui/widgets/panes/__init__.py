"""Views of a version that several screens share."""
