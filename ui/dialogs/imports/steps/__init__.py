"""The steps of an import: made on a preview of the sheet, listed, and removed."""
