"""A report as a printed sheet, a PDF and spreadsheets."""
