"""The running venue: front door, QuickFIX acceptor and control API."""
