"""Publishes reports, and reads them back as documents, figures and words."""
