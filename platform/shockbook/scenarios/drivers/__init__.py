"""Drivers' shocks: listing and explaining them, and fitting their betas."""
