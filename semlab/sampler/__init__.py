"""The Gibbs sampler: compiled steps in `kernels`, and the chains and threads that run them."""
