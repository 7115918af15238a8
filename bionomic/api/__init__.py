"""Thin façades on the four layers: `Scenario`, `Results` and the Mesa `Model`."""
