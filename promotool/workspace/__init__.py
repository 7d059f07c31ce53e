"""One open promo file and the planner's verbs on it."""
