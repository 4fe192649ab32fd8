"""Certificates: the steps of a proof, their file, and their checker. docs/certificates.md defines the format.

Nothing here knows how a proof was found. Only `checker` and `reading` have to be trusted.

May import: _errors, _terms, core.files, core.model, core.rational."""
