"""Recording, saving, loading and drawing runs."""
