"""What population groups need beyond the estimates that each gets as a population of its own.

Frames here have `population_group`, which is null in the rows of the whole population.
"""
