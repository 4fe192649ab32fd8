"""The one scaler, from any numbers to integers.

May import: _terms."""
