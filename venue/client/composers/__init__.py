"""An action as the FIX message that a client sends. Each dialect of the registry has a module here, of its name.

That module exports `COMPOSER`, and `EXTENDED_COMPOSER` if the dialect has extensions.
"""

from importlib import import_module

from venue.client.composers.fix44 import Composer
from venue.client.session.logon import user_of
from venue.reference.dialects import DIALECTS
from venue.reference.participants import Session

__all__ = ["Composer", "composer_for", "composer_of"]


def composer_for(dialect: str, *, user: str = "1", extensions: bool = False, release: str | None = None) -> Composer:
    spec = DIALECTS[dialect]
    module = import_module(f"{__name__}.{spec.name}")
    kind: type[Composer] = module.EXTENDED_COMPOSER if extensions and spec.has_extensions else module.COMPOSER
    return kind(spec, user=user, release=release)


def composer_of(session: Session, *, release: str | None = None) -> Composer:
    return composer_for(session.dialect, user=user_of(session), extensions=session.extensions, release=release)
