"""The Priors tab."""
