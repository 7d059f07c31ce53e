"""What imports leave behind, so that they can be listed, repeated and undone."""
