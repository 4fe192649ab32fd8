"""The one scaler, from any numbers to integers.

May import: cpu_reference.
"""
