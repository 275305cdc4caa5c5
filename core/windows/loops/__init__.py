"""The search by loops: a few large windows, the hubs, joined by chains of small ones along true orbits."""
