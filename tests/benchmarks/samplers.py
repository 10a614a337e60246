"""Our sampler beside BayesBay with pyhk, on the same whitened receiver functions."""

import random
import time
import timeit

import numpy as np

from lithoflow.methods.inversion import sampling, setup
from lithoflow.methods.inversion.data.p_stacks import observe
from lithoflow.methods.inversion.diagnostics import effective_size, r_hat
from lithoflow.settings import Inversion

ITERATIONS = 20_000  # of each of BayesBay's four chains


def with_pyhk(thickness, vs, ratio, slowness, observations):
    import pyhk

    gauss = observations.gauss
    trace = pyhk.rfcalc(0, thickness, vs, np.full(len(vs), ratio), slowness, 51.2, 0.1, gauss, 5)
    return np.interp(observations.time, np.arange(len(trace)) / 10 - 5, trace) * np.sqrt(np.pi) / gauss


def with_bayesbay(observations):
    """The Moho's depth `(run, sample)`: the top of the first layer of 4.15 km/s or more."""
    import bayesbay as bb

    random.seed(0), np.random.seed(0)
    speeds = bb.prior.UniformPrior("vs", 2.4, 4.9, 0.05)
    cells = bb.discretization.Voronoi1D(
        "cells", 0, 100, 2, n_dimensions_min=2, n_dimensions_max=12, parameters=[speeds]
    )
    ratio = bb.parameterization.ParameterSpace(
        "crust", 1, parameters=[bb.prior.GaussianPrior("ratio", 1.76, 0.08, 0.01)]
    )
    whitenings = [slowness_bin.whitening() for slowness_bin in observations.bins]

    def layers(sites):
        return bb.discretization.Voronoi1D.compute_cell_extents(sites)

    def forward(state):
        model = layers(state["cells"]["discretization"]), state["cells"]["vs"], state["crust"]["ratio"][0]
        pairs = zip(whitenings, observations.bins)
        return np.concatenate(
            [rows @ with_pyhk(*model, slowness_bin.slowness, observations) for rows, slowness_bin in pairs]
        )

    observed = np.concatenate(
        [rows @ slowness_bin.observed for rows, slowness_bin in zip(whitenings, observations.bins)]
    )
    target = bb.likelihood.Target("rrf", observed, std_min=1, std_max=10, std_perturb_std=0.1)
    inversion = bb.BayesianInversion(
        bb.parameterization.Parameterization([cells, ratio]),
        bb.likelihood.LogLikelihood(target, forward),
        n_chains=4,
    )
    inversion.run(
        n_iterations=ITERATIONS,
        burnin_iterations=ITERATIONS // 3,
        save_every=20,
        verbose=False,
        parallel_config={"n_jobs": 1},
    )
    found = inversion.get_results(concatenate_chains=False)
    return np.array(
        [
            [layers(sites)[: np.argmax(np.append(vs, 9) >= 4.15)].sum() for sites, vs in zip(*run)]
            for run in zip(found["cells.discretization"], found["cells.vs"])
        ]
    )


def compare_samplers(prf):
    observations, began = observe(prf, True, True, False), time.process_time()
    prior = setup.prior_of(Inversion(), setup.Site())
    sampler = sampling.Sampler(prior, setup.data_of(observations, setup.Site()), np.random.default_rng(0))
    sampler.sample()
    seconds, (spread, size) = time.process_time() - began, sampler.agreement()
    count = round(sampling.layers_of(sampler.thinned(200), prior)["count"].mean())
    model = np.append(np.full(count - 1, 40 / (count - 1)), 0), np.linspace(3.3, 4.5, count), 1.75, 0.06
    call = timeit.timeit(lambda: with_pyhk(*model, observations), number=500) / 500
    each, whole = seconds / sampler.scratch["spectra"], seconds / sampler.models_evaluated
    print(f"with the sampler: {1e6 * each:.1f} µs a forward calculation, {1e6 * whole:.1f} µs a model")
    print(f"one pyhk call for {count} layers: {1e6 * call:.0f} µs, or {call / each:.0f} forward calculations")
    print(f"lithoflow: {seconds:.1f} CPU-s, R-hat {spread:.2f}, effective size {size:.0f}")
    began = time.process_time()
    depths = with_bayesbay(observations)
    theirs, their_size = time.process_time() - began, effective_size(depths)
    print(
        f"BayesBay: {theirs:.0f} CPU-s, R-hat {r_hat(depths):.2f}, effective size {their_size:.0f}", end="; "
    )
    print(
        f"medians {np.median(depths, axis=1).round(1)} km; {theirs * size / their_size:.0f} CPU-s to our size"
    )
