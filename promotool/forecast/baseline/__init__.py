"""What would be sold and shipped without a promotion: levels, seasons and smoothing.

A figure for a week rests on earlier weeks only. It knows nothing of lift.
"""
