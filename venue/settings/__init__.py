"""Settings files: TOML in, a checked `Setup` out. docs/settings.md lists every key."""

from venue.settings.errors import SettingsError
from venue.settings.load import load_settings

__all__ = ["SettingsError", "load_settings"]
