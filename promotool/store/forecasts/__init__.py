"""What the engine is given, and the models and totals that are stored from its work."""
