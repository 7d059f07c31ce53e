"""Weekly sales and shipments, and what planners have corrected or dismissed in them."""
