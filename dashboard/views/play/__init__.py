"""Play: the student runs the battery."""
