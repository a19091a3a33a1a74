"""The layer for inequality constraints and their Bayes factors. It holds no code so far."""
