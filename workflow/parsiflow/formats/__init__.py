"""Readers and writers. Every file that parsiflow takes comes in through here."""
