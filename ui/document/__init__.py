"""The state that all screens share: the open promo file and the planner's place in it."""
