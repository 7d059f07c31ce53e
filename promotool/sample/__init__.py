"""A simulated drinks maker with known effects."""
