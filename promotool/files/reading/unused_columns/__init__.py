"""Uses, or asks about, each column without a target that could change what the figures mean."""
