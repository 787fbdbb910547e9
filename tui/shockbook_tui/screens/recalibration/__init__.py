"""What is due for recalibration, and running it."""
