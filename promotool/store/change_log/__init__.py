"""Every change to a row is applied, logged and read back here."""
