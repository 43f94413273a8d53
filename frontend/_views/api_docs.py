"""The OpenAPI schema in Swagger UI, whose files come from a package."""

from django.views.generic import TemplateView

page = TemplateView.as_view(template_name="frontend/api_docs.html")
