"""Charts of spend, budgets and margin."""
