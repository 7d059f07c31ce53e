"""Where the planner's week stands: the routine, the key figures and what needs a person."""
