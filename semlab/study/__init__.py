"""The layer for simulation, power and prior sensitivity. It holds no code so far."""
