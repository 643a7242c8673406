"""Prose, tables and figures for the chapters. They show results and compute none."""
