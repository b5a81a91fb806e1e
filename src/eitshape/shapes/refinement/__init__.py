"""The method `refined`: shape optimisation for piecewise constant inclusions, with the nonlinear model."""
