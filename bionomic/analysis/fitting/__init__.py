"""Estimate a food web from yearly catches and an index of abundance."""
