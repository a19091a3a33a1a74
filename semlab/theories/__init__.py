"""Theories as inequality constraints, and their Bayes factors as posterior over prior mass."""
