"""Voltages as EIT devices record them."""
