"""Simulated data, design analysis and prior sensitivity. These names are public."""

from semlab.study.designs import Design, design
from semlab.study.population import Population
from semlab.study.sensitivities import Sensitivity, sensitivity

__all__ = ["Design", "Population", "Sensitivity", "design", "sensitivity"]
