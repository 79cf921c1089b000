"""Corner-point grids for OPM Flow and other readers of Eclipse's keywords."""
