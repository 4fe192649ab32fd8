"""What the suites share: tables, command lines, other checkouts, and the public sets."""
