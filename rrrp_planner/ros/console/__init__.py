"""The ``console`` executable: the operator's page, served from a process of its own."""
