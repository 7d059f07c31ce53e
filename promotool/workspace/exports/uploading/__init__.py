"""What the ERP holds, and what a file must hold to bring that up to date."""
