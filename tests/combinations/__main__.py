"""Run a range of seeds: a line for each problem, and a summary."""

import argparse
import signal
import traceback
from collections import Counter

import numpy as np

from .problems import features_of
from .verdicts import check


def _out_of_time(*_):
    raise TimeoutError


def main():
    parser = argparse.ArgumentParser(prog="python -m tests.combinations", description=__doc__)
    parser.add_argument("first", type=int, help="the first seed")
    parser.add_argument("stop", type=int, nargs="?", help="one past the last seed")
    parser.add_argument("--features", nargs="+", help="combine these, in place of those of each seed")
    parser.add_argument("--seconds", type=int, default=0, help="leave a problem unfinished after so long")
    arguments = parser.parse_args()
    counts, z = Counter(), []
    signal.signal(signal.SIGALRM, _out_of_time)
    for seed in range(arguments.first, arguments.stop or arguments.first + 1):
        features = tuple(arguments.features or features_of(seed))
        signal.alarm(arguments.seconds)
        try:
            found = check(seed, features)
        except Exception:
            late = arguments.seconds and not signal.alarm(0)
            outcome, details = ("unfinished", "") if late else ("CRASHED", traceback.format_exc(limit=-4))
        else:
            signal.alarm(0)
            z += [one.z for one in found.verdicts if not one.at_least]
            outcome = "WRONG" if any(one.wrong for one in found.verdicts) else "agrees"
            outcome = outcome if found.verdicts else "refused" if found.refusal else "undecided"
            details = found.refusal or f"{'; '.join(map(str, found.verdicts))} ({found.seconds:.0f} s)"
        counts[outcome] += 1
        print(f"{seed:5} {outcome} [{' '.join(features)}] {details}", flush=True)
    z = np.array(z or [np.nan])
    print(f"{dict(counts)}; {len(z)} results, z mean {z.mean():+.2f}, rms {np.sqrt(np.mean(z**2)):.2f}")
    return int(counts["WRONG"] + counts["CRASHED"] > 0)


if __name__ == "__main__":
    raise SystemExit(main())
