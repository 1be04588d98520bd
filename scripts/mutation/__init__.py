"""The mutation test behind scripts/mutate."""
