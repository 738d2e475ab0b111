"""Scenario files and the tables that users bring."""
