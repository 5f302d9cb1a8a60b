"""Effective draws for Nishijima on Inconel 718, against Stan and emcee on the same posterior.

Run `python bench/bayes.py`, with CMDSTAN naming the folder of CmdStan, as the environment of
conda-forge's cmdstan does. The Stan model is compiled once, into the temporary folder.

Times are processor time, so threads gain nothing. They include each sampler's warm-up, and for
runout also the fit and all its checks. The size is the least bulk effective size among the USPs.
"""

import hashlib
import json
import os
import subprocess
import tempfile
from pathlib import Path

import emcee
import numpy as np
from arviz_stats.base import array_stats
from scipy.special import expit, log_ndtr, ndtri

import runout
from common import heading, real_data, row, same

SEEDS = (1, 2, 3)
WORK = "1,000 effective draws, Nishijima on Inconel"


def clock():
    return sum(os.times()[:4])


def inputs(data, density):
    order = np.argsort(~data.failed, kind="stable")
    lives = np.log(data.cycles[data.failed])
    low, high = np.array([[prior.low, prior.high] for prior in density.priors.values()]).T
    return {
        "failures": int(data.failed.sum()),
        "runouts": int((~data.failed).sum()),
        "log_s": np.log(data.stress / data.stress.max())[order],
        "u": (np.log(data.cycles[order]) - lives.max()) / np.ptp(lives),
        "location": (low + high) / 2,
        "scale": (high - low) / 2 / ndtri(0.995),
    }


def numpy_density(usp, failures, runouts, log_s, u, location, scale):
    """The model of nishijima.stan, at one point or at rows of points."""
    log_low, log_rise, qlogisp, log_clearance, log_sigma = usp.T[..., None]
    m = np.exp(log_rise - log_clearance)
    middle = 0.5 * expit(-qlogisp) + expit(qlogisp) / (m + 2)
    q = expit(qlogisp + np.log1p(m * middle) - np.log1p(0.5 * m))
    a, b = m * (1 - q), m * u + (m * q + 1)
    root = np.sqrt(b * b - 4 * a * u)
    v = (root - b) / (2 * a)
    z = (log_s - log_low - np.exp(log_rise) * v) * np.exp(-log_sigma)
    failed = np.log((m * v + 1) / root) - 0.5 * z * z + (log_rise - log_sigma)
    prior = -0.5 * np.sum(((usp - location) / scale) ** 2, axis=-1)
    return prior + failed[..., :failures].sum(axis=-1) + log_ndtr(-z[..., -runouts:]).sum(axis=-1)


def compiled_model():
    if "CMDSTAN" not in os.environ:
        raise SystemExit("This benchmark needs CmdStan: set CMDSTAN to its folder.")
    source = Path(__file__).with_name("nishijima.stan").read_bytes()
    folder = Path(tempfile.gettempdir(), f"runout-stan-{hashlib.sha256(source).hexdigest()[:12]}")
    program = folder / "nishijima"
    if not program.exists():
        folder.mkdir(exist_ok=True)
        program.with_suffix(".stan").write_bytes(source)
        command = ["make", "STANCFLAGS=--O1", str(program)]
        subprocess.run(command, cwd=os.environ["CMDSTAN"], check=True, stdout=subprocess.DEVNULL)
    return program


def by_runout(data, seed):
    posterior = runout.sample(runout.fit(data, "nishijima"), seed=seed)
    names = posterior.fit.diagnostics.usp
    return np.stack([posterior.draws[name] for name in names], axis=-1), None


def by_stan(program, given, starts, seed, options):
    chains = []
    with tempfile.TemporaryDirectory() as folder:
        Path(folder, "data.json").write_text(json.dumps(given, default=np.ndarray.tolist))
        for chain, start in enumerate(starts):
            Path(folder, "init.json").write_text(json.dumps({"usp": start.tolist()}))
            command = f"sample {options} id={chain + 1} random seed={seed} data file=data.json "
            command += "init=init.json output file=out.csv refresh=0 sig_figs=12"
            subprocess.run([program, *command.split()], cwd=folder, check=True, capture_output=True)
            lines = Path(folder, "out.csv").read_text().splitlines()
            chains.append(np.loadtxt([x for x in lines if x[:1] != "#"][1:], delimiter=","))
    return np.array(chains)[..., -5:], np.array(chains)[..., 0]


def by_emcee(given, starts, seed, vectorize):
    sampler = emcee.EnsembleSampler(*starts.shape, numpy_density, kwargs=given, vectorize=vectorize)
    sampler.random_state = np.random.RandomState(seed).get_state()
    sampler.run_mcmc(starts, 3300)
    return sampler.get_chain(discard=300).swapaxes(0, 1), sampler.get_log_prob(discard=300).T


def cost(draw, density, reference):
    """The median time for 1,000 effective draws, once the draws are seen to be of our posterior."""
    costs = []
    for seed in SEEDS:
        start = clock()
        usp, values = draw(seed)
        time = clock() - start
        costs.append(1000 * time / array_stats.ess(usp, chain_axis=0, draw_axis=1).min())
        gaps = (usp.mean(axis=(0, 1)) - reference.mean(axis=(0, 1))) / reference.std(axis=(0, 1))
        same("The largest gap between means, in standard deviations", 0, np.abs(gaps).max(), 0.2)
        if values is not None:
            offsets = values[0, :100] - [density(point) for point in usp[0, :100]]
            same("The spread of the differences in log density", 0, np.ptp(offsets), 1e-3)
    return float(np.median(costs))


def main():
    data, program = real_data("inconel718"), compiled_model()
    density = runout.log_posterior(runout.fit(data, "nishijima"))
    given, (reference, _) = inputs(data, density), by_runout(data, 0)
    ours = cost(lambda seed: by_runout(data, seed), density, reference)

    def stan(options):
        return lambda seed: by_stan(program, given, density.starts(seed=seed), seed, options)

    def ensemble(vectorize):
        return lambda seed: by_emcee(given, density.starts(32, seed=seed), seed, vectorize)

    heading()
    for against, draw in (
        ("Stan, by default", stan("")),
        ("Stan, dense metric, short warm-up", stan("num_warmup=300 algorithm=hmc metric=dense_e")),
        ("emcee, NumPy density of one walker", ensemble(False)),
        ("emcee, NumPy density of 16 walkers at once", ensemble(True)),
    ):
        row(WORK, ours, against, cost(draw, density, reference))


if __name__ == "__main__":
    main()
