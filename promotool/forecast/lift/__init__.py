"""Models of the log lift factor, all with one fit and predict shape."""
