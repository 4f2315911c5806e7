"""From an allocation to what is published: clearances, steps and assignments."""
