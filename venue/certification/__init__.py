"""Taking an OMS through scenarios, and reporting what it got right and wrong."""
