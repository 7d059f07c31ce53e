"""The promo file on its drive: its format, its backups and what can go wrong with it."""
