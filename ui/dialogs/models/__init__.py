"""The dialogs in which the planner steers what the models learn."""
