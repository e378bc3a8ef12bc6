"""Demographic methods: arrays in, arrays out."""
