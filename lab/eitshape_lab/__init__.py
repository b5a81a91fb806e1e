"""The laboratory of eitshape: electrodes, devices, recordings and their benchmark.

All of it is internal. Users reach it through `eitshape`.
"""
