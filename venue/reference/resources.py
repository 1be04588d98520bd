"""The dictionaries and settings that ship with the venue."""

from pathlib import Path

_PACKAGE = Path(__file__).resolve().parent.parent
# Only a wheel has `_data`. A checkout keeps the same folders beside the package.
_ROOT = _PACKAGE / "_data" if (_PACKAGE / "_data").is_dir() else _PACKAGE.parent


def resource_path(name: str) -> Path:
    """Where a shipped file such as `fix_specs/fix44.xml` is, in a checkout or an installed wheel."""
    return _ROOT / name
