"""Training and choosing the model, and the planner's say in its pairs and loading profiles."""
