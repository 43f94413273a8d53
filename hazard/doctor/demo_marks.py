"""What the demo leaves in an installation, and by which the doctor knows it."""

DEMO_ADMIN = "admin"
DEMO_PASSWORD_FILE = "admin-password"  # in the home
DEMO_DOMAIN = "@jrisq.invalid"
