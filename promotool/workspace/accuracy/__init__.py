"""Looking back: exported forecasts beside the actuals, and the kept backtest."""
