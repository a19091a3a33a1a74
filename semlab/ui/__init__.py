"""The window. State lives in `Workspace` and `Sampling`; everything else is a view of those."""
