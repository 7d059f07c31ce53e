"""Results put into a planner's words, for screens, paper and the terminal."""
