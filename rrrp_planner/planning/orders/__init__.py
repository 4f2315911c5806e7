"""From a decision to what is published: paths, clearances, steps and assignments."""
