"""The version of semlab, which projects and reports record."""

VERSION = "0.1.0"
