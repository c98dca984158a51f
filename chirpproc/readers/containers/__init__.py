"""Files of named arrays: netCDF, HDF5, MATLAB and NumPy."""
