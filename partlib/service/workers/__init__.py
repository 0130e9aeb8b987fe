"""Run what may take long in other processes, where it can be stopped and holds up nobody.

``pool``, ``tickets`` and ``process`` are the server's side, and ``main`` the worker's. ``jobs``
is what a worker can do.
"""
