"""What the planner knows and the history does not: listings and adjustments."""
