"""The risk factors that scenarios shock."""
