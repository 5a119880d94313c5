"""Charts and columns on the page."""
