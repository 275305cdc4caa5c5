"""The search for windows that splits the nodes of a graph of sampled orbits."""
