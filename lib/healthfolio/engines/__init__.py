"""Engines that know no health economics: a checked solver, cost-effect frontiers, and batches of knapsacks."""
