"""The data check: rules over the history that report what looks wrong. It needs no model."""
