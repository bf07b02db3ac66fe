"""Certificate and key, checked before the server listens."""

import ssl
from pathlib import Path
from typing import NamedTuple

from api_schemas import InputError


class Tls(NamedTuple):
    cert: Path
    key: Path | None


def checked(cert: Path | None, key: Path | None) -> Tls | None:
    if cert is None:
        if key:
            raise InputError("--tls-key needs --tls-cert")
        return None
    given = f"--tls-cert {cert}" + (f" with --tls-key {key}" if key else "")
    try:
        ssl.SSLContext(ssl.PROTOCOL_TLS_SERVER).load_cert_chain(cert, key, password="")  # "": never prompt
    except ssl.SSLError:
        raise InputError(f"{given} is not a PEM certificate and its unencrypted key") from None
    except OSError as error:
        raise InputError(f"cannot read {given}: {error.strerror}") from None
    return Tls(cert, key)
