"""The engine: planning data in, forecasts out."""
