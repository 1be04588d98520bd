"""TLS on a client's connection. It runs in memory, since asyncio's own TLS does not say why a handshake failed."""

import ssl
from contextlib import suppress
from hashlib import sha256
from typing import NamedTuple

from venue.reference.setup import Tls

_HANDSHAKE = b"\x16"
_READ_BYTES = 65_536
_DISTRUST = "the client does not trust the venue's certificate; give it the issuer, and use a host name that it lists"
_ADVICE = {
    "PEER_DID_NOT_RETURN_A_CERTIFICATE": "the client must present a certificate issued by tls.client_ca",
    "CERTIFICATE_VERIFY_FAILED": "the client's certificate must be in date and issued by tls.client_ca",
    "UNKNOWN_CA": _DISTRUST,
    "BAD_CERTIFICATE": _DISTRUST,
    "CERTIFICATE_UNKNOWN": _DISTRUST,
    "CERTIFICATE_EXPIRED": "renew tls.certificate",
    "UNSUPPORTED_PROTOCOL": "use TLS 1.2 or later",
}


class Credentials(NamedTuple):
    """The files of `[tls]`, as they were at one moment."""

    context: ssl.SSLContext
    # Of each file's content, by its key in the settings.
    digests: dict[str, bytes]

    @classmethod
    def read(cls, tls: Tls) -> "Credentials":
        """Raises ValueError, with one line for the user."""
        digests = {}
        # First, so that a file which is replaced meanwhile counts as changed the next time.
        for key, path in {"certificate": tls.certificate, "key": tls.key, "client_ca": tls.client_ca}.items():
            try:
                digests[key] = sha256(path.read_bytes()).digest() if path else b""
            except OSError as error:
                raise ValueError(f"tls.{key} {path} cannot be read: {error.strerror}") from None
        return cls(server_context(tls), digests)

    def changes_since(self, earlier: "Credentials") -> list[str]:
        return [f"tls.{key} has changed" for key, digest in self.digests.items() if digest != earlier.digests[key]]


def server_context(tls: Tls) -> ssl.SSLContext:
    """Raises ValueError, with one line for the user."""
    context = ssl.SSLContext(ssl.PROTOCOL_TLS_SERVER)
    context.minimum_version = ssl.TLSVersion.TLSv1_2

    def refuse_passphrase() -> str:
        raise ValueError(f"tls.key {tls.key} is encrypted; give a key without a passphrase")

    try:
        ssl.SSLContext(ssl.PROTOCOL_TLS_SERVER).load_verify_locations(tls.certificate)
    except OSError:
        raise ValueError(f"tls.certificate {tls.certificate} holds no certificate in PEM form") from None
    try:
        context.load_cert_chain(tls.certificate, tls.key, refuse_passphrase)
    except OSError as error:
        cause = f" ({_words(error)})" if getattr(error, "reason", None) else ""
        raise ValueError(f"tls.key {tls.key} is not a usable PEM key for {tls.certificate}{cause}") from None
    if tls.client_ca:
        try:
            context.load_verify_locations(tls.client_ca)
        except OSError:
            raise ValueError(f"tls.client_ca {tls.client_ca} holds no certificate in PEM form") from None
        context.verify_mode = ssl.CERT_REQUIRED
    return context


def mismatch(first_bytes: bytes, *, port_has_tls: bool) -> str | None:
    """What to change if only one of the two sides speaks TLS."""
    if first_bytes.startswith(_HANDSHAKE) == port_has_tls:
        return None
    if port_has_tls:
        return "this port speaks TLS, but the client does not; turn TLS on in the client, or remove [tls]"
    return "the client speaks TLS, but this port does not; add [tls] to the settings, or turn TLS off in the client"


class Tunnel:
    """One connection's encryption. After each call, `outgoing` has what must go to the client."""

    def __init__(self, context: ssl.SSLContext) -> None:
        self._in = ssl.MemoryBIO()
        self._out = ssl.MemoryBIO()
        self._tls = context.wrap_bio(self._in, self._out, server_side=True)
        self.is_open = False
        self.has_ended = False
        self.failure: str | None = None

    def decrypt(self, data: bytes) -> bytes:
        self._in.write(data)
        plain = bytearray()
        try:
            if not self.is_open:
                self._tls.do_handshake()
                self.is_open = True
            while chunk := self._tls.read(_READ_BYTES):
                plain += chunk
            self.has_ended = True
        except ssl.SSLWantReadError:
            pass
        except ssl.SSLZeroReturnError:
            self.has_ended = True
        except ssl.SSLError as error:
            advice = [text for reason, text in _ADVICE.items() if reason in (error.reason or "")][:1]
            self.failure = "; ".join(
                [f"TLS {'failed' if self.is_open else 'handshake failed'}: {_words(error)}", *advice]
            )
        return bytes(plain)

    def encrypt(self, data: bytes) -> None:
        # Refused only once the tunnel is broken, and the connection is then about to be cut.
        with suppress(ssl.SSLError):
            self._tls.write(data)

    def close(self) -> None:
        # Raises because the client has yet to answer, which nobody waits for.
        with suppress(ssl.SSLError):
            self._tls.unwrap()

    def outgoing(self) -> bytes:
        return self._out.read()


def _words(error: OSError) -> str:
    return str(getattr(error, "verify_message", None) or getattr(error, "reason", error)).replace("_", " ").lower()
