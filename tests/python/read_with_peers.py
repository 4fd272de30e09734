"""Run by the peers' Python: reads an exported folder with sxs, scri and kuibit, and prints JSON.

The arguments are the folder, theta and phi.
"""

import json
import sys

import numpy as np
import scri
import sxs
from kuibit.simdir import SimDir

folder, theta, phi = sys.argv[1], float(sys.argv[2]), float(sys.argv[3])
seen = {}


def keep(name, time, values):
    values = np.asarray(values).ravel()
    seen[name] = [np.asarray(time).tolist(), values.real.tolist(), values.imag.tolist()]


for name, file in (("strain", "rhOverM_Asymptotic.h5"), ("psi4", "rMPsi4_Asymptotic.h5")):
    modes = sxs.load(f"{folder}/{file}", extrapolation_order=2, download=False, cache=False)
    keep(f"sxs {name}", modes.t, modes.evaluate(theta, phi))
    keep(f"sxs {name} 2,2", modes.t, modes.ndarray[:, modes.index(2, 2)])
modes = scri.SpEC.read_from_h5(f"{folder}/rhOverM_Asymptotic.h5/Extrapolated_N2.dir")
keep("scri strain 2,2", modes.t, modes.data[:, modes.index(2, 2)])
seen["scri says"] = [modes.data_type_string, modes.frame_type_string, modes.m_is_scaled_out]

simulation = SimDir(folder)
stored = simulation.multipoles["strain"][1.0][2, 2]
keep("kuibit strain 2,2", stored.t, stored.y)
# kuibit finds the strain from psi4, by fixed-frequency integration.
integrated = simulation.gws[1.0].get_strain(theta, phi, pcut=40, trim_ends=False)
keep("kuibit strain", integrated.t, integrated.y)
print(json.dumps(seen))
