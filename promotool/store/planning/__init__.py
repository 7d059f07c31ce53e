"""What the planner enters: promotions, their lines, budgets and typed totals."""
