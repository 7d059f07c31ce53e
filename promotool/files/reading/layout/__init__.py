"""Where the data stands in a sheet: its kind, its headers and rows, and weeks across columns."""
