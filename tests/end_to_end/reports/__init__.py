"""How a result is told: as text, JSON, pictures and pages."""
