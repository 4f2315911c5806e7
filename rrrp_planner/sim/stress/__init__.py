"""A seeded search for mishaps that break a promise."""
