"""What a lift model knows of a promotion week: drivers, holidays, history and competition."""
