"""Draw the figures of the README and the docs: python docs/figures/draw.py"""

import io
from pathlib import Path

from matplotlib.figure import Figure
from PIL import Image

import runout
from runout import plot

FOLDER = Path(__file__).parent
DATA = FOLDER.parent / "data"


def axes(columns=1):
    size = (6.8, 4.3) if columns == 1 else (8.6, 3.5)
    return Figure(figsize=size, layout="constrained").subplots(1, columns)


def save(name, ax):
    """As a PNG with a palette, which is a third of the size."""
    image = io.BytesIO()
    ax.figure.savefig(image, dpi=110)
    palette = Image.open(image).convert("RGB").quantize(128, Image.Quantize.MAXCOVERAGE)
    palette.save(FOLDER / f"{name}.png", optimize=True)


def main():
    FOLDER.mkdir(exist_ok=True)
    ranking = runout.compare(runout.datasets.superalloy())
    fit = ranking.best
    save("sn", plot.sn(runout.design_curve(ranking), ax=axes()))
    save("comparison", plot.comparison(ranking, ax=axes()))
    save("models", plot.sn(ranking, 0.05, ax=axes()))
    densities = {"life_densities": [90, 130], "strength_densities": [1.5e5]}
    save("densities", plot.sn(fit, band=False, **densities, ax=axes()))
    left, right = axes(2)
    plot.probability(fit, ax=left)
    save("residuals", plot.residuals(fit, ax=right))
    left, right = axes(2)
    plot.profile(fit, "c", ax=left)
    save("profiles", plot.profile(fit, "b", "sigma", ax=right))
    ground = runout.read(DATA / "programme_sim.csv", where={"finish": "ground"}, covariates=["R"])
    save("haigh", plot.haigh(runout.fit(ground, ratio="R"), [1e5, 1e6], ax=axes()))
    weld = runout.welds.classify(runout.read(DATA / "welds_sim.csv", stress_unit="MPa"))
    save("classes", plot.weld_classes(weld, ax=axes()))


if __name__ == "__main__":
    main()
