"""Completeness of death registration, and adult mortality (45q15)."""
