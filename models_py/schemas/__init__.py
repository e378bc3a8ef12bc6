"""Pandera schemas of what the fits return."""
