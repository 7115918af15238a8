"""Agent-based fishing fleets on a living sea."""
