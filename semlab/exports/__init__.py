"""What leaves semlab: tables, figures, draws, a report, and the analysis as code."""
