"""Running the engine on the file: for one promotion, for every series, and for stored totals.

The other verbs get their forecasts here. It holds no forecasting rule.
"""
