"""Equilibria, games, optimization, externalities, fitting, figures, report and dashboard."""
