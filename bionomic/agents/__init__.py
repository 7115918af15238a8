"""The Mesa model: vessels, fleets, behaviors, markets, the regulator and its policies."""
