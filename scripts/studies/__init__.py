"""What scaling.py and compare.py are made of."""
