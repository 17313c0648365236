"""Random models with floats, and their answers by enumeration in 60-digit decimals."""
