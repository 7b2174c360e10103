"""Gathering the inputs of a report or a portfolio. The command line and the ribbon both come through here."""
