"""Users' files and the bundled examples, and the checks that data must pass before a fit."""
