"""NSGA-II on arrays."""

from typing import Literal

import numpy as np

from rrapfw import ArrayAlgorithm, Matrix, check_range
from rrapfw.kernels import offspring


class Nsga2(ArrayAlgorithm):
    """NSGA-II: Deb, Pratap, Agarwal and Meyarivan (2002), "A fast and elitist multiobjective genetic algorithm".

    Crowded binary tournaments, simulated binary crossover and polynomial mutation; parents and children compete
    by constrained domination and crowding distance. Integers are rounded, and a mutated one moves by at least one
    step. A child equal to a member or a sibling is bred again; the run ends if no new child can be found.

    Options:
        pop_size: Members, and children a generation.
        crossover: The probability that a pair is crossed.
        crossover_eta: Its distribution index; 15 is pymoo's default, and the paper used 20.
        mutation: The probability that a variable mutates; by default 1 / number of variables, at most 0.5.
        mutation_eta: Its distribution index.
        tournament: Before crowding decides, `dominance` asks if one contestant dominates the other, as pymoo does.
            `front` asks if it is in an earlier front, as the paper's text does.
    """

    def __init__(
        self,
        *,
        pop_size: int = 100,
        crossover: float = 0.9,
        crossover_eta: float = 15,
        mutation: float | None = None,
        mutation_eta: float = 20,
        tournament: Literal["dominance", "front"] = "dominance",
    ) -> None:
        super().__init__(pop_size=pop_size)
        check_range("crossover", crossover, 0, 1)
        check_range("crossover_eta", crossover_eta, 0, 1000)
        check_range("mutation", 0 if mutation is None else mutation, 0, 1)
        check_range("mutation_eta", mutation_eta, 0, 1000)
        self.crossover, self.crossover_eta = crossover, crossover_eta
        self.mutation, self.mutation_eta, self.tournament = mutation, mutation_eta, tournament

    def prepare(self) -> None:
        mutation = min(1 / self.problem.n_var, 0.5) if self.mutation is None else self.mutation
        self.settings = np.array([self.crossover, self.crossover_eta, mutation, self.mutation_eta], dtype=float)

    def propose(self) -> Matrix:
        F = self.F if self.tournament == "dominance" else self.rank[:, None].astype(float)
        box = self.lower, self.upper, self.integer
        return offspring(self.X, F, self.G, self.distance, self.pop_size, *box, self.settings, self.stream)

    def update(self, X: Matrix, F: Matrix, G: Matrix) -> None:
        if not len(self.X):
            X = self.snap(X)
            distinct = np.sort(np.unique(X, axis=0, return_index=True)[1]) if self.integer.all() else slice(None)
            X, F, G = X[distinct], F[distinct], G[distinct]
        self.rank, self.distance = self.keep_best(X, F, G, self.pop_size)
