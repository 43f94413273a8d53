"""Ingest tokens. Only their hashes are stored."""

import hashlib
import secrets

from .models import IngestToken


def issue_token(name: str) -> str:
    key = secrets.token_hex(20)
    IngestToken.objects.create(name=name, sha256=_hashed(key))
    return key


def find_token(key: str) -> IngestToken | None:
    return IngestToken.objects.filter(sha256=_hashed(key), is_active=True).first()


def _hashed(key: str) -> str:
    return hashlib.sha256(key.encode()).hexdigest()
