"""Ways to solve many days of one program. They see plain arrays, and know nothing of markets."""
