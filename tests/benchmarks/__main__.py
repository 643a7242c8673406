"""``make bench``: print each measurement as a row of the benchmarks page, and fail if one misses its target."""

import sys
from itertools import chain

from tests.benchmarks import core, multiyear, screening, uncertainty, weights

if __name__ == "__main__":
    print("| Measurement | Result | Target |\n|---|---|---|")
    met = True
    for result in chain(
        core.results(), multiyear.results(), uncertainty.results(), weights.results(), screening.results()
    ):
        print(result, flush=True)
        met &= result.met
    sys.exit(not met)
