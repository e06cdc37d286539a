"""Each peer as a function from draws to moments. Building the function is its compile time."""

from collections.abc import Callable, Iterable
from typing import Any

import numpy as np
from problems import Problem

from epirand.model.evaluation import Array, evaluate
from epirand.model.expression import name

Solver = Callable[[Array], Array]
JAX_CHUNK = 256


def power_means(chunks: Iterable[Array]) -> Array:
    """The means of x, x², x³ and x⁴, from chunks by member and cell.

    Raw powers are the cheapest way to four moments, though not a stable one.
    """
    totals, count = 0.0, 0
    for chunk in chunks:
        square = chunk * chunk
        cubes, fourths = (np.einsum("mc,mc->c", square, other) for other in (chunk, square))
        totals += np.array([chunk.sum(axis=0), square.sum(axis=0), cubes, fourths])
        count += len(chunk)
    return np.asarray(totals) / count


def scipy_loop(problem: Problem, tolerance: float) -> Solver:
    from scipy.integrate import solve_ivp

    times, start = problem.model.time.times(), problem.start

    def path(parameters: list[float]) -> Array:
        options = {"method": "DOP853", "t_eval": times, "rtol": tolerance, "atol": 1e-6 * tolerance}
        solution = solve_ivp(
            lambda _, y: problem.slopes(y, parameters), times[[0, -1]], start, **options
        )
        return solution.y.T.reshape(1, -1)

    return lambda draws: power_means(map(path, draws.T.tolist()))


def heyoka_batch(problem: Problem, tolerance: float, lanes: int = 8) -> Solver:
    import heyoka

    times, start = problem.model.time.times(), problem.start
    states = heyoka.make_vars(*problem.model.states)
    slopes = problem.slopes(states, [heyoka.par[i] for i in range(len(problem.model.random))])
    starts, grid = (np.repeat(column[:, None], lanes, axis=1) for column in (start, times))
    system = list(zip(states, slopes, strict=True))
    integrator = heyoka.taylor_adaptive_batch(system, starts, tol=tolerance, fast_math=True)
    state, parameters = integrator.state, integrator.pars

    def reset(draws: Array, first: int) -> None:
        integrator.set_time(0.0)
        state[:], parameters[:] = starts, draws[:, first : first + lanes]

    def on_grid(draws: Array) -> Array:
        # Summing over the lanes comes last, so that NumPy works on contiguous memory.
        sums, scratch = np.zeros((4, *grid.shape[:1], *starts.shape)), None
        for first in range(0, draws.shape[1], lanes):
            reset(draws, first)
            values = integrator.propagate_grid(grid)[-1]
            sums[0] += values
            scratch = np.multiply(values, values, out=scratch)
            sums[1] += scratch
            sums[2] += np.multiply(values, scratch, out=values)
            sums[3] += np.multiply(scratch, scratch, out=scratch)
        return sums.sum(axis=-1).reshape(4, -1) / draws.shape[1]

    def to_end(draws: Array) -> Array:
        ends = np.empty((len(start), draws.shape[1]))
        for first in range(0, draws.shape[1], lanes):
            reset(draws, first)
            integrator.propagate_until(times[-1])
            ends[:, first : first + lanes] = state
        return np.hstack([power_means([start[None]]), power_means([ends.T])])

    return on_grid if len(times) > 2 else to_end


def _jax() -> Any:
    import jax

    jax.config.update("jax_enable_x64", True)
    return jax


def diffrax_vmap(problem: Problem, tolerance: float) -> Solver:
    jax = _jax()
    import diffrax

    times = problem.model.time.times()

    def path(parameters: Any) -> Any:
        return diffrax.diffeqsolve(
            diffrax.ODETerm(lambda _, y, p: jax.numpy.stack(problem.slopes(y, p))),
            diffrax.Tsit5(),
            times[0],
            times[-1],
            None,
            jax.numpy.asarray(problem.start),
            parameters,
            saveat=diffrax.SaveAt(ts=times),
            stepsize_controller=diffrax.PIDController(rtol=tolerance, atol=1e-6 * tolerance),
            max_steps=100_000,
        ).ys.ravel()

    def sums(chunk: Any) -> Any:
        values = jax.vmap(path)(chunk)
        return jax.numpy.stack([(values**k).sum(axis=0) for k in (1, 2, 3, 4)])

    compiled = jax.jit(sums).lower(np.ones((JAX_CHUNK, len(problem.model.random)))).compile()

    def solve(draws: Array) -> Array:
        chunks = np.split(np.ascontiguousarray(draws.T), draws.shape[1] // JAX_CHUNK)
        return sum(np.asarray(compiled(chunk)) for chunk in chunks) / draws.shape[1]

    return solve


def _sde_inputs(problem: Problem) -> tuple[Array, Array, float, int]:
    model = problem.model
    rates = evaluate(model.written_out([*map(name, model.parameters)]), {}, 1)
    noise = evaluate(model.written_out([model.noise[key] for key in model.parameters]), {}, 1)
    return rates, noise, float(model.time.dt), int(model.time.step / model.time.dt)


def numpy_sde(problem: Problem, paths: int) -> Callable[[], Array]:
    rates, noise, dt, steps = _sde_inputs(problem)

    def solve() -> Array:
        generator, y = np.random.default_rng(1), np.repeat(problem.start[:, None], paths, axis=1)
        moments = [power_means([y.T])]
        for _ in range(problem.model.time.size - 1):
            for _ in range(steps):
                kicks = rates * dt + noise * dt**0.5 * generator.standard_normal(
                    (len(rates), paths)
                )
                y += problem.slopes(y, kicks)
            moments.append(power_means([y.T]))
        return np.hstack(moments)

    return solve


def diffrax_sde(problem: Problem, paths: int) -> Callable[[], Array]:
    jax = _jax()
    import diffrax

    rates, noise, dt, _ = _sde_inputs(problem)
    times = problem.model.time.times()

    def slopes(y: Any, parameters: Any) -> Any:
        return jax.numpy.stack(problem.slopes(y, parameters))

    def diffusion(_: Any, y: Any, __: Any) -> Any:
        return jax.jacfwd(slopes, 1)(y, rates[:, 0]) * noise[:, 0]

    def path(key: Any) -> Any:
        # The Brownian path that diffrax advises for fixed steps without gradients.
        brownian = diffrax.UnsafeBrownianPath((len(rates),), key)
        drift = diffrax.ODETerm(lambda _, y, __: slopes(y, rates[:, 0]))
        return diffrax.diffeqsolve(
            diffrax.MultiTerm(drift, diffrax.ControlTerm(diffusion, brownian)),
            diffrax.Euler(),
            times[0],
            times[-1],
            dt,
            jax.numpy.asarray(problem.start),
            saveat=diffrax.SaveAt(ts=times),
            adjoint=diffrax.ForwardMode(),
            max_steps=None,
        ).ys.ravel()

    def means(keys: Any) -> Any:
        values = jax.vmap(path)(keys)
        return jax.numpy.stack([(values**k).mean(axis=0) for k in (1, 2, 3, 4)])

    keys = jax.random.split(jax.random.key(1), paths)
    compiled = jax.jit(means).lower(keys).compile()
    return lambda: np.asarray(compiled(keys))


def sympy_ring(problem: Problem, order: int) -> list[list[Any]]:
    """The recurrence of zika_mrdtm in SymPy's sparse polynomial ring, with two convolutions."""
    from sympy import QQ, ring

    polynomials, *p = ring(list(problem.model.random), QQ)
    births, beta_h, rho, mu_h, chi, phi, gamma, eta, hatching, beta_v, mu_v, delta = p
    series = [[polynomials(QQ(*value.as_integer_ratio()))] for value in problem.start.tolist()]
    s_h, e_h, i_h, r_h, a_h, s_v, e_v, i_v = series
    force = []
    for k in range(order):
        force.append(i_v[k] + rho * i_h[k])
        hosts = beta_h * sum(s_h[j] * force[k - j] for j in range(k + 1))
        vectors = beta_v * sum(s_v[j] * i_h[k - j] for j in range(k + 1))
        slopes = [
            births * int(k == 0) - hosts - mu_h * s_h[k],
            hosts - (mu_h + chi) * e_h[k],
            chi * phi * e_h[k] - (mu_h + gamma + eta) * i_h[k],
            gamma * i_h[k] - mu_h * r_h[k],
            chi * (1 - phi) * e_h[k] - mu_h * a_h[k],
            hatching * int(k == 0) - vectors - mu_v * s_v[k],
            vectors - (mu_v + delta) * e_v[k],
            delta * e_v[k] - mu_v * i_v[k],
        ]
        for own, slope in zip(series, slopes, strict=True):
            own.append(slope * QQ(1, k + 1))
    return series
