"""The species table: its aliases, repairs and defaults, by the conventions of mizer 3.2."""

import numpy as np

from bionomic.base import limits
from bionomic.base.arrays import Floats
from bionomic.base.errors import Fault, InputError, unknown
from bionomic.base.table import Table
from bionomic.ecosystem.multispecies.sheet import Sheet

_SIZES = ("mat", "mat25", "repro_max", "inf", "max", "min")
_POSITIVE = [
    *(f"{kind}_{size}" for kind in "wl" for size in _SIZES),
    "a",
    "b",
    "beta",
    "sigma",
    "h",
    "gamma",
    "alpha",
]
_NOT_NEGATIVE = ("ks", "k", "z0", "z_ext", "erepro", "interaction_resource", "fc")
_KERNELS = {
    "lognormal": (),
    "truncated_lognormal": (),
    "box": ("ppmr_min", "ppmr_max"),
    "power_law": ("kernel_exp", "kernel_l_l", "kernel_u_l", "kernel_l_r", "kernel_u_r"),
}


class Species(Sheet):
    """Complete but for gamma, which needs the grid."""

    def __init__(self, table: Table, n: float, p: float, slope: float) -> None:
        if len(table) > limits.SPECIES:
            raise InputError(
                [Fault(table.source, f"has more than the limit of {limits.SPECIES:,} species")]
            )
        super().__init__(table, table.names("species"))
        self._check_cells()
        with np.errstate(all="ignore"):
            self._sizes()
            self._physiology(n, p, slope)
        self.refuse("m", self["m"] < self["n"], "must not be below n")
        self.raise_faults()

    def _check_cells(self) -> None:
        for name in _POSITIVE:
            self.refuse(name, (self[name] <= 0) | np.isinf(self[name]), "must be above 0")
        for name in _NOT_NEGATIVE:
            self.refuse(name, (self[name] < 0) | np.isinf(self[name]), "must be 0 or more")
        self.refuse("f0", (self["f0"] <= 0) | (self["f0"] >= 1), "must lie between 0 and 1")
        self["R_max"][:] = self["r_max"]
        self.refuse("R_max", self["R_max"] < 0, "must be 0 or more")
        for name in ("E_ext", "D_ext"):
            self.repair(name, np.nan_to_num(self[name]) != 0, 0, "not modeled here")
        self.kernels = np.array(self.texts("pred_kernel_type", "lognormal"))
        for kind in dict.fromkeys(self.kernels.tolist()):
            if kind not in _KERNELS:
                self.refuse(
                    "pred_kernel_type", self.kernels == kind, unknown("kernel", kind, _KERNELS)
                )
            self.need(self.kernels == kind, f"for a {kind} kernel", *_KERNELS.get(kind, ()))
        self.raise_faults()

    def _weights_from_lengths(self) -> None:
        for size in _SIZES:
            self.fill(f"w_{size}", self["a"] * self[f"l_{size}"] ** self["b"])

    def _sizes(self) -> None:
        if self.has("a") and self.has("b"):
            self._weights_from_lengths()
        for size in _SIZES:
            lost = np.isnan(self[f"w_{size}"]) & ~np.isnan(self[f"l_{size}"])
            self.warnings += [
                str(self.table.fault(int(i), f"l_{size}", "is not used without `a` and `b`"))
                for i in np.flatnonzero(lost)
            ]
        if not self.has("w_inf") and np.isnan(self["w_inf"]).all():
            source = "w_repro_max" if not np.isnan(self["w_repro_max"]).all() else "w_max"
            if not self.has(source) and np.isnan(self[source]).all():
                self.table.header("w_inf", "w_max")
            self.need(np.full(len(self.names), True), "where there is no w_inf", source)
            self.fill("w_inf", self[source])
        else:
            self.need(np.full(len(self.names), True), "for every species", "w_inf")
        self.raise_faults()
        top, mature = self["w_inf"], self["w_mat"]
        self.repair("w_mat", mature >= top, top / 4, "not below w_inf")
        self.repair("w_mat25", self["w_mat25"] >= mature, np.nan, "not below w_mat")
        self.repair(
            "w_min", self["w_min"] >= mature, np.minimum(0.001, mature / 10), "not below w_mat"
        )
        self.repair("w_repro_max", self["w_repro_max"] <= mature, 4 * mature, "not above w_mat")
        self.fill("w_max", 1.5 * top)
        self.fill("w_repro_max", top)
        self.fill("w_mat", top / 4)
        self.fill("w_mat25", mature * 3**-0.1)
        self.fill("w_min", 0.001)
        self.refuse("w_max", self["w_max"] <= self["w_min"], "must be above w_min")
        self.refuse(
            "w_mat25", self["w_mat25"] >= mature, "must be below w_mat, which defaults to w_inf / 4"
        )

    def _physiology(self, model_n: float, model_p: float, slope: float) -> None:
        plain = {
            "a": 0.01,
            "b": 3,
            "n": model_n,
            "p": model_p,
            "alpha": 0.6,
            "f0": 0.6,
            "fc": 0.2,
            "beta": 30,
            "sigma": 2,
        }
        plain |= {
            "k": 0,
            "t0": 0,
            "m": 1,
            "z_ext": 0,
            "erepro": 1,
            "R_max": np.inf,
            "interaction_resource": 1,
        }
        for name, default in plain.items():
            self.fill(name, default)
        n, mature = self["n"], self["w_mat"]
        self.fill("q", slope - 2 + n)
        self.fill("d", n - 1)
        self.fill("z0", 0.6 * self["w_inf"] ** (model_n - 1))
        age = self["t0"] - np.log(1 - (mature / self["w_inf"]) ** (1 / self["b"])) / self["k_vb"]
        age = self.fill("age_mat", age, np.isnan(self["h"]))
        h = (mature ** (1 - n) - self["w_min"] ** (1 - n)) / (
            (1 - n) * age * self["alpha"] * (self["f0"] - self["fc"])
        )
        self.fill("h", np.where(np.isfinite(h) & (h > 0), h, 30))
        self.fill("ks", self["fc"] * self["alpha"] * self["h"] * mature ** (n - self["p"]))

    def column(self, name: str) -> Floats:
        """A parameter shaped to meet a row of sizes."""
        return self[name][:, None]

    def preference(self, ratio: Floats) -> Floats:
        """φ of each species at these ratios of predator to prey mass, the first of which is 1."""
        of, kind = self.column, self.kernels[:, None]
        with np.errstate(all="ignore"):
            phi = np.exp(-(np.log(ratio / of("beta")) ** 2) / (2 * of("sigma") ** 2))
            phi[
                (kind == "truncated_lognormal") & (ratio > of("beta") * np.exp(3 * of("sigma")))
            ] = 0
            phi = np.where(
                kind == "box", (of("ppmr_min") <= ratio) & (ratio <= of("ppmr_max")), phi
            )
            left = 1 + (np.exp(of("kernel_l_l")) / ratio) ** of("kernel_u_l")
            right = 1 + (ratio / np.exp(of("kernel_l_r"))) ** of("kernel_u_r")
            phi = np.where(kind == "power_law", ratio ** of("kernel_exp") / (left * right), phi)
        phi[:, 0] = 0
        return phi
