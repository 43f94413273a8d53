"""Subscriptions, and the outbox that mails them."""
