"""The web console, and the control routes that need more than the server: messages, log checks, certification."""
