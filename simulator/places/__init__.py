"""Prefectures, postal codes, and the supply area that each is in."""
