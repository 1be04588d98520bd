"""An emulator of the Eurex derivatives exchange that speaks FIX. docs/architecture.md says what is public."""
