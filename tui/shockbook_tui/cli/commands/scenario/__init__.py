"""Design, review and export scenarios."""
