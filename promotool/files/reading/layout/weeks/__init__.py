"""Which weeks a sheet means: across its columns, beside dates, and around New Year."""
