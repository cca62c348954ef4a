"""Builders of test products. They share no code with the readers under test."""
