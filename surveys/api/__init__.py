"""The questionnaire over HTTP."""
