"""What exports leave behind, so that the file knows what the ERP holds."""
