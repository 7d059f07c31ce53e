"""The promo file's schema, as numbered migrations."""
