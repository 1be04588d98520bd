"""The checks of `venue check`, one module for each concern."""
