"""The granular risk drivers that follow the factors."""
