"""What is where: regions, the mesh with its ground, people and buildings, and fragility curves."""
