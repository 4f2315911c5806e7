"""Solvers for the risk-aware recharging rendezvous problem. They know nothing of vehicles.

The code departs from the paper's listings in these ways:

- BinarySearch takes the midpoint once the upper bound is finite, because as printed it can stall.
- LocalSearch finishes λ by intersecting lines, since its lemma needs both solutions to be optimal
  at one λ.
- The gasoline step has the opposite signs to its listing.
- `bicriteria` guesses one edge at a time, and stops when a bound shows that its answer is good
  enough. Its time can still grow as the number of edges to the power ⌈1/ε⌉. It skips a repair that
  would break the guarantee.

HiGHS can overrun its own time limit, so a large `ilp` with a short limit runs in a child process,
which takes about half a second to start.
"""

from rrrp_planner.solvers.dispatch import ALGORITHMS, solve
from rrrp_planner.solvers.problem import Problem, ProblemError
from rrrp_planner.solvers.solution import Solution
from rrrp_planner.solvers.swapped import solve_least_risk

__all__ = ["ALGORITHMS", "Problem", "ProblemError", "Solution", "solve", "solve_least_risk"]
