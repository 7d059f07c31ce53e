"""Judging forecasts: the error measures, and the backtest of all models on unseen weeks."""
