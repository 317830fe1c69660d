"""Studies of reliability, after van der Ploeg (2024).

The kinds are `scaling`, `stochastic_value`, `front`, `ageing`, `adequacy`, and `evaluation` for ``mesgrim evaluate``.
They share a `population` of draws, the jobs of `sizing`, and those of `operating` a fixed design.
"""
