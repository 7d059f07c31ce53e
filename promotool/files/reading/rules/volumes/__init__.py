"""The rules for rows of sales, shipments and orders."""
