"""From a user's model to what the search works on, and back. All of it is in the rooms below.

May import: nothing."""
