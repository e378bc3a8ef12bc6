"""Mortality: children, adults, life tables and events. Frames in, frames out."""
