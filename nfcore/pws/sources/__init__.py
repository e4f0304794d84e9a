"""Equivalent sources: a Gaussian posterior over a sheet of electric and magnetic currents."""
