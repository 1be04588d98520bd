"""The state folder: a manifest, snapshots and journals. docs/state.md describes the format."""
