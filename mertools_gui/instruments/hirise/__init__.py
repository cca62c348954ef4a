"""MRO's HiRISE map products."""
