"""The movement accounts as Kupiszewska & Kupiszewski (2010, section 4.3) print them."""

import numpy as np


def dense_step(population, death, moves, external_out, immigrants, fertility, male_share):
    """The cohorts at the step's end. Arrays are [sex, cohort, region]; `moves` ends in from, to."""
    sexes, cohorts, regions = death.shape
    end, identity = np.zeros_like(death), np.eye(regions)

    def half_matrix(sex, cohort):
        exits = death[sex, cohort] + external_out[sex, cohort] + moves[sex, cohort].sum(axis=1)
        return (np.diag(exits) - moves[sex, cohort].T) / 2

    for sex in range(sexes):
        for cohort in range(1, cohorts):
            half = half_matrix(sex, cohort)
            right = (identity - half) @ population[sex, cohort - 1] + immigrants[sex, cohort]
            end[sex, cohort] = np.linalg.solve(identity + half, right)
    births = (fertility[1:] * (population[0] + end[0, 1:]) / 2).sum(axis=0)
    for sex, share in enumerate([1 - male_share, male_share]):
        right = births * share + immigrants[sex, 0]
        end[sex, 0] = np.linalg.solve(identity + half_matrix(sex, 0), right)
    return end
