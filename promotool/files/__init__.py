"""Reading what people save, and writing ERP files and reports.

It imports only `domain`, and knows nothing of the promo file.
"""
