"""Ingest tokens. Only their hashes are stored."""

import hashlib
import secrets

from .models import IngestToken


def issue_token(name: str) -> str:
    return save_with_new_key(IngestToken(name=name))


def save_with_new_key(token: IngestToken) -> str:
    """Returns the key, which cannot be read back later."""
    key = secrets.token_hex(20)
    token.sha256 = _hashed(key)
    token.save()
    return key


def find_token(key: str) -> IngestToken | None:
    return IngestToken.objects.filter(sha256=_hashed(key), is_active=True).first()


def _hashed(key: str) -> str:
    return hashlib.sha256(key.encode()).hexdigest()
