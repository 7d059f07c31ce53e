"""The plan as it stood at an earlier moment, and the bridge from there to a later one."""
