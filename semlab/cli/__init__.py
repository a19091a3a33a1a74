"""The `semlab` command."""
