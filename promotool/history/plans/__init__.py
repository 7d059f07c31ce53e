"""What the planner has entered, as arrays: promotions, listings and adjustments."""
