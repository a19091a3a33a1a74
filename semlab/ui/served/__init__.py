"""Holds only the served script."""
