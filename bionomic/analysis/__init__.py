"""Equilibria, games, optimization, externalities, fitting, figures and the report."""
