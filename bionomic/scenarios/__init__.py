"""Scenario files and the bundled ones, table readers, running regimes, and results."""
