"""What goes to the ERP, and the snapshot that it leaves. Layouts are for `files.erp`."""
