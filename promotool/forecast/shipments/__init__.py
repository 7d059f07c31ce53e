"""From consumer volume to the weeks in which the retailer orders it.

Loading profiles, announced orders and the floor at zero. It changes no consumer figure.
"""
