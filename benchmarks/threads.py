"""Two threads against one, beside a loop that shares nothing: what the machine itself allows."""

from concurrent.futures import ThreadPoolExecutor
from statistics import mean

import problems
from ensembles import MEMBERS, ours
from measure import cores, timed_in_turn
from peak import spin


def bare(threads: int) -> None:
    with ThreadPoolExecutor(threads) as pool:
        list(pool.map(spin, [50_000_000] * 2))


if __name__ == "__main__":
    task = problems.problem(problems.zika_pareto)
    works = [ours(task, MEMBERS, 1), ours(task, MEMBERS, 2), lambda: bare(1), lambda: bare(2)]
    with cores(2):
        one, two, bare_one, bare_two = timed_in_turn(works, 25, mean)
    print(f"ensemble {one / two:.2f}, bare multiply-adds {bare_one / bare_two:.2f}")
