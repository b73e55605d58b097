"""The strength report: one PDF of a fleet's claim, its evidence, and every decision that shaped it."""
