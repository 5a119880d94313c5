"""A different small market for each student, a sheet to print, and its key."""
