"""What a path takes from a signal, and the noise that a receiver adds. All in dB."""

import numpy as np
from numpy.typing import NDArray

Floats = NDArray[np.float64]
NEAREST_KM = 0.001
THERMAL_DBM_PER_MHZ = -113.975  # kT at 290 K

# GHz to dB/km by ITU-R P.676-12, Annex 1, at 1013.25 hPa, 15 °C and 7.5 g/m³ of water vapour.
# fmt: off
GAS = {
    1: 0.00544, 1.5: 0.00642, 2: 0.00692, 8.5: 0.012, 14: 0.0245, 17: 0.0442, 18.5: 0.0666, 21: 0.15,
    22: 0.187, 22.5: 0.195, 23.5: 0.186, 26: 0.125, 27.5: 0.106, 29.5: 0.0949, 32: 0.0936, 36: 0.106,
    40.5: 0.135, 44.5: 0.185, 47.5: 0.256, 50: 0.388, 51.5: 0.599, 52.75: 1.08, 55.5: 5.68, 56.75: 9.49,
    58.25: 12.9, 60.5: 15.1, 62: 14.2, 63: 11, 64.25: 6.15, 66.5: 1.6, 67.25: 1.09, 68.25: 0.743,
    69.25: 0.581, 71: 0.457, 73: 0.393, 79: 0.343, 94: 0.408, 111: 0.611, 113: 0.68, 115.25: 0.859,
    116.5: 1.11, 118.25: 1.85, 118.75: 1.95, 119.25: 1.85, 121: 1.15, 122.25: 0.93, 124: 0.818, 127: 0.78,
    148: 1.08, 163: 1.65, 169: 2.3, 174: 3.83, 177: 6.4, 179: 10.4, 182: 23.8, 183: 27.7,
    184: 27, 185: 22.6, 188: 10.4, 190: 6.87, 192: 5.08, 194: 4.09, 197: 3.3, 200: 2.89,
    209: 2.48, 225: 2.55, 254: 3.21, 290: 4.59, 307: 6, 313: 7.36, 317: 9.74, 320: 14.7,
    324: 34, 325: 37.9, 326: 35.9, 329: 19.3, 331: 14, 334: 10.8, 340: 9.26, 350: 10.2,
}
# fmt: on


def gas_db_per_km(ghz: Floats) -> Floats:
    return np.exp(np.interp(ghz, list(GAS), np.log(list(GAS.values()))))


def free_space_db(km: Floats, ghz: Floats) -> Floats:
    loss: Floats = 92.448 + 20 * np.log10(np.maximum(km, NEAREST_KM) * ghz)
    return loss


def noise_dbm(bandwidth_mhz: Floats, noise_figure_db: Floats) -> Floats:
    noise: Floats = THERMAL_DBM_PER_MHZ + 10 * np.log10(bandwidth_mhz) + noise_figure_db
    return noise
