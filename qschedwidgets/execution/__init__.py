"""Running a plan, and giving each circuit its own results back."""
