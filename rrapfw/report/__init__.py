"""Figures, tables and pages, for one run and for a study."""
