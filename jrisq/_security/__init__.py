"""HTTPS, secrets, and the limits on logins and bodies. docs/security.md describes them."""
