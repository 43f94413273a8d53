"""Servers on loopback that follow the publishers' docs, for the tests and the benchmarks."""
