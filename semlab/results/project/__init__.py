"""The project file. docs/files.md states its format, which later versions must go on reading."""
