"""Two engines that know no health economics: a checked solver, and cost-effect frontiers."""
