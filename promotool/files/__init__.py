"""Reading what people save; writing ERP files and reports."""
