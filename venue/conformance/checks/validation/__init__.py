"""Each message against a FIX dictionary."""
