"""What the inversion fits, with its errors."""
