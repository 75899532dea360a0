import numpy as np

import rrapfw
from rrapfw.reliability import active, in_series

MOST_PUMPS = 7


class Pipeline(rrapfw.Problem):
    """Stations in series, each needing two of its pumps. The data are made up.

    Options:
        stations: How many there are; pumps get dearer and less reliable along the line.
    """

    def __init__(self, *, stations: int = 20) -> None:
        rrapfw.check_range("stations", stations, 1, 500, whole=True)
        variables = [rrapfw.Variable(f"station {k + 1}", 2, MOST_PUMPS, integer=True) for k in range(stations)]
        super().__init__(variables, ["reliability", "cost"])
        self.q, self.price = np.linspace(0.02, 0.1, stations), 10.0 + np.arange(stations)

    def model(self, X: rrapfw.Matrix) -> dict[str, rrapfw.Vector]:
        return {"unreliability": in_series(active(self.q, X, need=2))[0], "cost": X @ self.price}

    def layout(self) -> rrapfw.Layout:
        """Listing each station's choices lets `exact` prove the front, although there are 6^20 designs."""
        n = np.arange(2.0, MOST_PUMPS + 1)
        return rrapfw.Layout(
            [
                rrapfw.Subsystem(
                    variable.name, [k], n[:, None], active(self.q[k], n, need=2), {"cost": self.price[k] * n}
                )
                for k, variable in enumerate(self.variables)
            ]
        )
