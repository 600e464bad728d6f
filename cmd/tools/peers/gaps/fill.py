"""Learn a table's history by a peer's method, and fill stretches of it. cmd/tools/recordbench runs this, and scores it.

Beside each STRETCH.csv it writes STRETCH.npy, as [member, step, column]. The last
line printed is JSON: the processor seconds of learning and of filling, without imports.
"""

import argparse
import json
import time
from functools import partial
from pathlib import Path

import numpy as np

from problem import Problem


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("method", choices=["boosting", "saits", "csdi"])
    parser.add_argument("history", type=Path)
    parser.add_argument("stretches", type=Path, nargs="+")
    parser.add_argument("--seconds", type=float, required=True, help="processor time for learning")
    parser.add_argument("--members", type=int, required=True, help="the number of CSDI's samples")
    parser.add_argument("--seed", type=int, required=True)
    arguments = parser.parse_args()

    # Boosting needs no PyTorch, whose import would count in its memory.
    if arguments.method == "boosting":
        from boosting import learn
    else:
        import deep

        learn = deep.learn_saits if arguments.method == "saits" else partial(deep.learn_csdi, members=arguments.members)

    problem = Problem(arguments.history, arguments.stretches, arguments.seed)
    began = time.process_time()
    fill = learn(problem, arguments.seconds)
    learned = time.process_time()
    for path, table in zip(arguments.stretches, problem.stretches, strict=True):
        members = problem.mean + problem.deviation * fill(table)
        np.save(path.with_suffix(".npy"), np.ascontiguousarray(members, np.float32))
    print(json.dumps({"learning": learned - began, "filling": time.process_time() - learned}))


if __name__ == "__main__":
    main()
