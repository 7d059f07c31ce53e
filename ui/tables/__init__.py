"""Table models, views and cell editors."""
