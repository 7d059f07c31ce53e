"""Learning each part of a model from history, and trying it on later weeks."""
