"""The host's side of the search, in the rooms below. It sees integers, and never a name or a record.

May import: nothing."""
