"""What follows from one estimate: bounds, profiles, residuals and damage."""
