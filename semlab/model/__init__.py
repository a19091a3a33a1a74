"""Syntax, the parameter table that it stands for, priors and identification."""
