"""What would be sold and shipped without a promotion.

A figure for a week rests on earlier weeks only. Nothing here knows of lift.
"""
