"""The model of record in Pyomo, the model as the paper prints it, and HiGHS."""
