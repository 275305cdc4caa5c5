"""Maps and flows: their formulas, parameters and domains."""
