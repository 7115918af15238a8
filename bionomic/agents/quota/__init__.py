"""How catch limits are handed out: by a race, by fixed shares, or by a lease market."""
