"""The rules on imported volumes: what they cover, and how they are corrected and divided."""
