"""What a lift model is told of a promotion week: drivers, holidays, history and competition."""
