"""Solves linear programs for native-highs.ts: a line of JSON in, a line of JSON out."""
import json
import sys
import time

import numpy
from scipy.optimize import _linprog_highs, linprog
from scipy.sparse import csc_matrix

OPTIMAL, OUT_OF_TIME = 0, 1

call_highs = _linprog_highs._highs_wrapper
call_seconds = []


def timed_call(*arguments):
    started = time.perf_counter()
    result = call_highs(*arguments)
    call_seconds.append(time.perf_counter() - started)
    return result


# linprog checks and converts its input in Python. Only its one call into HiGHS is timed.
_linprog_highs._highs_wrapper = timed_call


def solve(program, limit_seconds):
    # JSON has null for an infinite bound, which becomes NaN here.
    lower, upper = (numpy.array(program[side], dtype=float) for side in ("rowLower", "rowUpper"))
    is_equation = lower == upper
    if not numpy.isnan(lower[~is_equation]).all():
        raise ValueError("a row must be an equation or an upper limit")
    shape = (len(upper), len(program["costs"]))
    matrix = csc_matrix((program["values"], program["rows"], program["starts"]), shape, dtype=float).tocsr()
    result = linprog(
        program["costs"],
        A_ub=matrix[~is_equation],
        b_ub=upper[~is_equation],
        A_eq=matrix[is_equation],
        b_eq=upper[is_equation],
        method="highs-ds",
        options={"time_limit": limit_seconds},
    )
    if result.status not in (OPTIMAL, OUT_OF_TIME):
        raise RuntimeError(result.message)
    return {"value": result.fun if result.status == OPTIMAL else None, "solveMs": 1000 * call_seconds.pop()}


for line in sys.stdin:
    request = json.loads(line)
    print(json.dumps(solve(request["program"], request["limitSeconds"])), flush=True)
