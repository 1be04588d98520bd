"""Setting a firm's risk limits, and its stop button, which reaches the book and every other service."""
