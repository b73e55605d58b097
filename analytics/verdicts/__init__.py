"""Verdicts on mixes and lots, quality's decisions on them, and so which coupons count."""
