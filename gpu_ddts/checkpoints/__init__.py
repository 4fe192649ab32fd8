"""Internal: checkpoint files of every released version. docs/checkpoints.md has the schema."""
