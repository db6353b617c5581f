"""Usage: scipy_statistics.py FILE, which has one sample of paired differences in each line.

Prints scipy's figures for each: the standard deviation, the median, half the 95% interval of the
mean, Wilcoxon's p, and chi-square's 2.5 and 97.5% quantiles for three times the sample's size.
"""

import sys
from pathlib import Path

import numpy as np
from scipy import stats


def signed_rank_p(sample: np.ndarray) -> float:
    nonzero = sample[sample != 0]
    if len(nonzero) > 500:
        return float(stats.wilcoxon(nonzero, method="asymptotic").pvalue)
    # scipy's "exact" assumes that there are no ties. Trying every choice of signs does not.
    has_ties = len(set(abs(nonzero))) < len(nonzero)
    method = stats.PermutationMethod(n_resamples=np.inf) if has_ties else "exact"
    return float(stats.wilcoxon(nonzero, method=method).pvalue)


def main() -> None:
    for line in Path(sys.argv[1]).read_text().splitlines():
        sample = np.array(line.split(), dtype=float)
        low, high = stats.ttest_1samp(sample, 0).confidence_interval(0.95)
        bounds = stats.chi2.ppf([0.025, 0.975], 3 * len(sample))
        print(
            sample.std(ddof=1), np.median(sample), (high - low) / 2, signed_rank_p(sample), *bounds
        )


if __name__ == "__main__":
    main()
