"""What the fitted models share: the optimiser, the sampler, curves, error models and the result."""
