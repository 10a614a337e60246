"""The records that Python and the compiled code share."""

import numpy as np

# The forward model's frequencies: 0 to 1.3 Hz, for a trace that repeats after a minute.
FREQUENCIES = 80
S_FREQUENCIES = 32  # to 0.5 Hz
PERIOD = 60.0  # s
DAMPING = 0.05  # 1/s; data and model are both damped by exp(−DAMPING t), which tames endless ringing
REFERENCE_SLOWNESS = 0.06  # s/km, of the times that place the Moho

# A model's single values. The Moho is placed by the times of its Ps and PpPs, which is what the data fix.
# Every other change of the model then keeps those arrivals where they are.
PS_TIME, PPPS_TIME = 0, 1  # s
MEAN_VP = 2  # km/s, of the crust below the cover
WIDTH = 3  # from −1 to 1: the Moho is sharp below zero, and above zero its cube is the share of the widest
MANTLE_VS, MANTLE_VP = 4, 5  # km/s
LOSS = 6  # log of 1/Q for S in the sediments
NOISE = 7  # log of the factor on the receiver functions' errors
DISPERSION_NOISE = 8  # log of the factor on the dispersion's errors
WATER = 9  # factor on the depth of the water
COHERENCE = 10  # factor on the Moho's reflections, where below 1: a rough or dipping one scatters them
S_NOISE = 11  # log of the factor on the S stacks' errors
VALUES = 12

# A model also has any number of features of six kinds, in no order. Each has up to three columns.
ICE = 0  # log thickness (km)
SEDIMENT = 1  # log S time (s), log Vs (km/s), log of Vp over Brocher's; layers are stacked by Vs
CRUST_STEP = 2  # S time (s) from the surface, change of log Vs
MANTLE_STEP = 3  # depth (km) below the Moho, change of log Vs, and from 0 to 1 how gradual it is
MELT, SLAB = 4, 5  # delay (s) of the top's Ps, log of the delay (s) that the layer adds, log Vs (km/s)
KINDS = 6
MOST_FEATURES = 10
MOST_LAYERS = 64
S_BINS = 3  # of slowness
MOST_BINS = 2 + S_BINS  # those of P come first

MODEL = np.dtype(
    [
        ("values", "f8", VALUES),
        ("counts", "i8", KINDS),
        ("features", "f8", (KINDS, MOST_FEATURES, 3)),
        ("log_prior", "f8"),
        ("log_likelihood", "f8"),
        # What the likelihood needs of the forward calculation, so that a change of the errors can do without it.
        ("overlap", "f8", MOST_BINS),  # whitened data times whitened prediction
        ("energy", "f8", MOST_BINS),  # that prediction squared
        ("dispersion_misfit", "f8"),
        ("log_pmp", "f8"),
    ],
    align=True,
)

# A model as flat layers; the last is the half-space.
LAYERS = np.dtype(
    [
        *((name, "f8", MOST_LAYERS) for name in ("thickness", "vp", "vs", "density", "loss")),
        ("count", "i8"),
        ("cover_count", "i8"),  # of ice and sediment
        ("crust_count", "i8"),  # of all layers above the Moho's gradient
        ("melt_index", "i8"),  # zero for none
        ("slab_index", "i8"),
        ("melt_thickness", "f8"),
        ("cover_thickness", "f8"),
        ("cover_s_time", "f8"),  # with the melt's: all that the crust's mean velocities leave out
        ("cover_p_time", "f8"),
        ("crust_thickness", "f8"),  # from the cover to the middle of the Moho
        ("crust_s_time", "f8"),
        ("crust_vs", "f8"),
        ("moho_width", "f8"),
        ("incoherence", "f8"),  # share that the multiples lose at the Moho
    ],
    align=True,
)

PRIOR = np.dtype(
    [
        *((name, "f8", 2) for name in ("moho_depths", "sediment_vs")),  # bounds
        *((name, "f8", 2) for name in ("vp", "vp_vs", "mantle_vs", "mantle_vp")),  # mean and deviation
        ("stated_depth", "f8", 2),  # the same, if the user gives the Moho's; otherwise zero
        ("picked_ps", "f8", 2),  # the same, of the delay (s) of its Ps
        ("elevation", "f8"),  # km, of the surface
        (
            "depth_spread",
            "f8",
        ),  # of the log of the crust's thickness about that of the elevation; zero for none
        ("sensor_depth", "f8"),  # km; the Moho's depths count from there
        ("depth_power", "f8"),  # the Moho's prior falls with its depth to this power
        ("mantle_depth", "f8"),  # km below the Moho, of the deepest step
        ("mantle_step", "f8"),  # deviation of their changes of log Vs
        ("max_step_width", "f8"),  # km
        ("max_cover", "f8"),
        ("max_moho_width", "f8"),
        ("most", "i8", KINDS),
        ("odds", "f8", KINDS),  # of one more feature
    ],
    align=True,
)

MOST_ROWS = 128
MOST_PERIODS = 96
KERNEL_DEPTHS = 64
DATA = np.dtype(
    [
        # Receiver functions, by bin of slowness. The matrix filters, transforms and whitens a spectrum.
        ("bins", "i8"),
        ("p_bins", "i8"),
        ("rotation", "f4", (MOST_BINS, 4)),  # the daughter's and then the parent's shares of Z and R
        ("slowness", "f8", MOST_BINS),
        ("rows", "i8", MOST_BINS),
        ("whitened", "f4", (MOST_BINS, MOST_ROWS)),
        ("matrix", "f4", (MOST_BINS, MOST_ROWS, 2 * FREQUENCIES)),
        ("energy", "f8", MOST_BINS),  # the whitened data squared
        # The prior of a factor on the predictions: the weight, mean and deviation of each of its normal parts.
        *((name, "f8", (3, 3)) for name in ("amplitude", "s_amplitude")),
        ("water_depth", "f8"),
        ("sensor_depth", "f8"),  # km below the surface, or the seafloor
        # The PmP time, which also depends on the mantle's Vp. It is absent where its error is zero.
        *((f"pmp_{name}", "f8") for name in ("time", "std", "slowness", "mantle_vp", "slope", "wrong")),
        # Dispersion, linear in the logs of Vp, Vs and density and divided by its errors.
        ("periods", "i8"),
        ("dispersion", "f8", MOST_PERIODS),
        ("depths", "f8", KERNEL_DEPTHS),
        ("sensitivity", "f4", (KERNEL_DEPTHS, 3, MOST_PERIODS)),  # summed from the surface to each depth
    ],
    align=True,
)

# Room for one calculation.
SCRATCH = np.dtype(
    [
        ("row", "f4", (8, FREQUENCIES)),
        ("surface", "f4", (4, FREQUENCIES)),  # radial and upward motion, each as two parts
        ("buried", "f4", (4, FREQUENCIES)),  # the same at a buried sensor
        ("spectrum", "f4", 2 * FREQUENCIES),  # real parts, then imaginary ones
        ("residual", "f4", MOST_PERIODS),
        ("frequencies", "i8"),  # how many are wanted now
        ("curvature", "f8"),  # 1/km, of the Earth
        ("evaluated", "i8"),  # models that came to a forward calculation
        ("spectra", "i8"),  # forward calculations: one for each slowness, until the model is lost
        ("work", "i8"),  # layers and matrices: a measure of time that does not depend on the machine
    ],
    align=True,
)
