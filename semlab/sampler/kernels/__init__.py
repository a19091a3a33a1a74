"""All compiled code. Equation numbers are those of the appendix of Pan, Ip & Dubé (2017).

Kernels see standardized data, take p items and m factors from the shapes of their arrays (so
they are compiled once, never per model) and call no BLAS, whose overhead would dominate at these
sizes and whose threads would fight the chains'.
"""
