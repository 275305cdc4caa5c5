"""Loops along the standard map's separatrix, where the chaos is too thin for floats."""
