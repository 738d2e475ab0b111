"""Batch experiments: designs, runners, the resumable store, and the tables and figures made from it."""
