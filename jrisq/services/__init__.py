"""The private PostgreSQL and Redis, used where DATABASE_URL or CELERY_BROKER_URL is not set."""
