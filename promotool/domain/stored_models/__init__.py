"""Fitted models as plain data, in today's format and the earlier one."""
